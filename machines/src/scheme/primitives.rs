//! The primitives that compute. Each is declared once; the analysis derives what it may return,
//! and whether it may fail (the sort `m`), from its signature, or more closely from the function in its
//! `#[approximate(…)]`.
//!
//! A name that starts with `%` is the library's. Messages drop the `%`, so one that may be given a
//! wrong operand is named after the procedure that it serves.

use aam_runtime::machine;

use super::{Char, Real, Reals, SchemeControl, Text, equality, eval, lengths, number, port, print, system, text};

machine! {
    /// Scheme: R5RS, with the records, exceptions and parameters of R7RS.
    #[non_exhaustive]
    pub machine Scheme extends SchemeControl;

    unary("not", false) = true;              unary("not", _) = false;
    unary("null?", null) = true;             unary("null?", _) = false;
    unary("pair?", pair(_, _)) = true;       unary("pair?", _) = false;
    unary("vector?", vector(_, _)) = true;   unary("vector?", _) = false;
    unary("procedure?", proc) = true;        unary("procedure?", _) = false;
    unary("boolean?", b) = true;             unary("boolean?", _) = false;
    unary("symbol?", y) = true;              unary("symbol?", _) = false;
    unary("string?", s) = true;              unary("string?", _) = false;
    unary("char?", c) = true;                unary("char?", _) = false;
    unary("port?", port) = true;             unary("port?", _) = false;
    unary("eof-object?", eof) = true;        unary("eof-object?", _) = false;
    unary("number?", z) = true;              unary("number?", _) = false;
    unary("real?", n) = true;                unary("real?", _) = false;
    #[approximate(Reals::is_finite)]       unary("rational?", n) -> b = number::is_finite;
    unary("rational?", _) = false;
    #[approximate(Reals::is_integer)]      unary("integer?", n) -> b = number::is_integer;
    unary("integer?", _) = false;
    #[approximate(Reals::is_exact_integer)] unary("exact-integer?", n) -> b = number::is_exact_integer;
    unary("exact-integer?", _) = false;
    binary("%is?", τ, record(τ1, _)) = τ == τ1;                 binary("%is?", _, _) = false;

    unary(un @ "caar", pair(a, _)) = head(un, *a);
    unary(un @ "cadr", pair(_, a)) = head(un, *a);
    unary(un @ "cdar", pair(a, _)) = tail(un, *a);
    unary(un @ "cddr", pair(_, a)) = tail(un, *a);
    fn head(un, d) -> r;  head(_, pair(a, _)) = *a;  head(un, d) = wrong_type(un, [d]);
    fn tail(un, d) -> r;  tail(_, pair(_, a)) = *a;  tail(un, d) = wrong_type(un, [d]);

    // The library's walk down a list: whether it has ended, and the parts of a pair that it has found.
    binary("%end?", _, null) = true;
    binary("%end?", _, pair(_, _)) = false;
    binary("%end?", y, d) = wrong_type(y, [d]);
    unary("%car", pair(a, _)) = *a;          unary("%car", _) = impossible;
    unary("%cdr", pair(_, a)) = *a;          unary("%cdr", _) = impossible;

    binary("eq?", d1, d2) = same(d1, d2);
    binary("eqv?", d1, d2) = same(d1, d2);
    #[effect] binary("equal?", d1 @ pair(_, _), d2 @ pair(_, _)) -> b = equality::equal;
    #[effect] binary("equal?", d1 @ vector(_, _), d2 @ vector(_, _)) -> b = equality::equal;
    binary("equal?", s1, s2) = s1 == s2;
    binary("equal?", d1, d2) = same(d1, d2);

    /// An analysis takes any two objects of one kind to be perhaps the same, and tries no pairs of them.
    fn same(d, d) -> b;
    same(y1, y2) = y1 == y2;
    same(z1, z2) = z1 == z2;
    same(c1, c2) = c1 == c2;
    same(b1, b2) = b1 == b2;
    same(τ1, τ2) = τ1 == τ2;
    same(port1, port2) = port1 == port2;
    same(null, null) = true;
    same(eof, eof) = true;
    same(unspecified, unspecified) = true;
    #[effect] same(d1 @ pair(_, _), d2 @ pair(_, _)) -> b = equality::same_object;
    #[effect] same(d1 @ vector(_, _), d2 @ vector(_, _)) -> b = equality::same_object;
    #[effect] same(d1 @ record(_, _), d2 @ record(_, _)) -> b = equality::same_object;
    #[effect] same(proc1, proc2) -> b = equality::same_procedure;
    #[effect] same(s1, s2) -> b = |_, a: &Text, b: &Text| a.is(b);
    same(_, _) = false;

    #[approximate(Reals::add)]             binary("+", n1, n2) -> n = number::add;
    binary("+", z1, z2) -> z = number::add;
    #[approximate(Reals::subtract)]        binary("-", n1, n2) -> n = number::subtract;
    binary("-", z1, z2) -> z = number::subtract;
    #[approximate(Reals::negate)]          unary("%-", n) -> n = number::negate;
    unary("%-", w) -> w = number::negate;
    #[approximate(Reals::multiply)]        binary("*", n1, n2) -> n = number::multiply;
    binary("*", z1, z2) -> z = number::multiply;
    binary("/", n1, n2) = ratio(n1, n2);
    binary("/", z1, z2) -> z | m = number::divide;
    /// For an extension.
    #[approximate(Reals::is_nonzero)]
    fn is_divisor(n) -> b = |n: Real| !number::is_zero(&n);
    fn ratio(n, n) -> r;
    #[approximate(Reals::divide)]          ratio(n1, n2) -> n | m = number::divide;
    #[approximate(Reals::equal)]           binary("=", n1, n2) -> b = number::equal;
    binary("=", z1, z2) -> b = number::equal;
    #[approximate(Reals::less)]            binary("<", n1, n2) -> b = number::less;
    #[approximate(Reals::greater)]         binary(">", n1, n2) -> b = number::greater;
    #[approximate(Reals::at_most)]         binary("<=", n1, n2) -> b = number::at_most;
    #[approximate(Reals::at_least)]        binary(">=", n1, n2) -> b = number::at_least;
    #[approximate(Reals::max)]             binary("max", n1, n2) -> n = number::max;
    #[approximate(Reals::min)]             binary("min", n1, n2) -> n = number::min;
    #[approximate(Reals::quotient)]        binary("quotient", n1, n2) -> n | m = number::quotient;
    #[approximate(Reals::remainder)]       binary("remainder", n1, n2) -> n | m = number::remainder;
    #[approximate(Reals::modulo)]          binary("modulo", n1, n2) -> n | m = number::modulo;
    #[approximate(Reals::gcd)]             binary("gcd", n1, n2) -> n | m = number::gcd;
    #[approximate(Reals::lcm)]             binary("lcm", n1, n2) -> n | m = number::lcm;
    #[approximate(Reals::bitwise_and)]     binary("bitwise-and", n1, n2) -> n | m = number::bitwise_and;
    #[approximate(Reals::bitwise_or)]      binary("bitwise-ior", n1, n2) -> n | m = number::bitwise_ior;
    #[approximate(Reals::bitwise_or)]      binary("bitwise-xor", n1, n2) -> n | m = number::bitwise_xor;
    // On two large literals these take long, so they are marked as effects, which an analysis never runs.
    #[approximate(Reals::arithmetic_shift)]
    #[effect] binary("arithmetic-shift", n1, n2) -> n | m = |_, n: &Real, by: &Real| number::arithmetic_shift(n, by);
    #[approximate(Reals::expt)]
    #[effect] binary("expt", n1, n2) -> z | m = |_, base: &Real, power: &Real| number::expt(base, power);
    #[effect] binary("expt", z1, z2) -> z | m = |_, base, power| number::expt(base, power);
    binary("%atan", n1, n2) -> n = number::atan2;
    binary("make-rectangular", n1, n2) -> z = number::make_rectangular;
    binary("make-polar", n1, n2) -> z = number::make_polar;
    #[approximate(Reals::is_zero)]         unary("zero?", n) -> b = number::is_zero;
    unary("zero?", w) -> b = number::is_zero;
    #[approximate(Reals::is_positive)]     unary("positive?", n) -> b = number::is_positive;
    #[approximate(Reals::is_negative)]     unary("negative?", n) -> b = number::is_negative;
    #[approximate(Reals::parity)]          unary("even?", n) -> b | m = number::is_even;
    #[approximate(Reals::parity)]          unary("odd?", n) -> b | m = number::is_odd;
    #[approximate(Reals::is_exact)]        unary("exact?", n) -> b = number::is_exact;
    unary("exact?", w) -> b = number::is_exact;
    #[approximate(Reals::is_inexact)]      unary("inexact?", n) -> b = number::is_inexact;
    unary("inexact?", w) -> b = number::is_inexact;
    #[approximate(Reals::is_finite)]       unary("finite?", n) -> b = number::is_finite;
    unary("finite?", w) -> b = number::is_finite;
    #[approximate(Reals::is_nan)]          unary("nan?", n) -> b = number::is_nan;
    unary("nan?", w) -> b = number::is_nan;
    #[approximate(Reals::abs)]             unary("abs", n) -> n = number::abs;
    #[approximate(Reals::floor)]           unary("floor", n) -> n = number::floor;
    #[approximate(Reals::ceiling)]         unary("ceiling", n) -> n = number::ceiling;
    #[approximate(Reals::truncate)]        unary("truncate", n) -> n = number::truncate;
    #[approximate(Reals::nearest)]         unary("round", n) -> n = number::round;
    #[approximate(Reals::numerator)]       unary("numerator", n) -> n | m = number::numerator;
    #[approximate(Reals::denominator)]     unary("denominator", n) -> n | m = number::denominator;
    #[approximate(Reals::as_inexact)]      unary("exact->inexact", n) -> n = number::to_inexact;
    unary("exact->inexact", w) -> w = number::to_inexact;
    #[approximate(Reals::as_exact)]        unary("inexact->exact", n) -> n | m = number::to_exact;
    unary("inexact->exact", w) -> z | m = number::to_exact;
    #[approximate(Reals::exp)]             unary("exp", n) -> n = number::exp;
    unary("exp", w) -> w = number::exp;
    #[approximate(Reals::sin)]             unary("sin", n) -> n = number::sin;
    unary("sin", w) -> w = number::sin;
    #[approximate(Reals::cos)]             unary("cos", n) -> n = number::cos;
    unary("cos", w) -> w = number::cos;
    #[approximate(Reals::tan)]             unary("tan", n) -> n = number::tan;
    unary("tan", w) -> w = number::tan;
    #[approximate(Reals::atan)]            unary("atan", n) -> n = number::atan;
    unary("atan", w) -> w = number::atan;
    #[approximate(Reals::arc)]             unary("asin", n) -> z = number::asin;
    unary("asin", w) -> z = number::asin;
    #[approximate(Reals::arc)]             unary("acos", n) -> z = number::acos;
    unary("acos", w) -> z = number::acos;
    #[approximate(Reals::log)]             unary("log", n) -> z = number::log;
    unary("log", w) -> z = number::log;
    #[approximate(Reals::sqrt)]            unary("sqrt", n) -> z = number::sqrt;
    unary("sqrt", w) -> z = number::sqrt;
    #[approximate(Reals::float_sqrt)]      unary("flsqrt", n) -> n = number::float_sqrt;
    #[approximate(Reals::integer_sqrt)]    unary("%exact-integer-sqrt", n) -> n | m = number::integer_sqrt;
    unary("real-part", n) = n;
    unary("real-part", w) -> n = number::real_part;
    unary("imag-part", z) -> n = number::imag_part;
    #[approximate(Reals::abs)]             unary("magnitude", n) -> n = number::magnitude;
    unary("magnitude", w) -> n = number::magnitude;
    unary("angle", z) -> n = number::angle;
    #[approximate(Reals::random)]
    #[effect] unary("random", n) -> n | m = system::random;
    #[approximate(Reals::microseconds)]
    #[effect] nullary("%microseconds") -> n = system::microseconds;

    #[approximate(lengths::char_to_integer)]
    unary("char->integer", c) -> n = text::char_to_integer;
    #[approximate(lengths::integer_to_char)]
    unary("integer->char", n) -> c | m = text::integer_to_char;
    unary("char-upcase", c) -> c = text::char_upcase;
    unary("char-downcase", c) -> c = text::char_downcase;
    unary("char-alphabetic?", c) -> b = |c: &Char| c.0.is_alphabetic();
    unary("char-numeric?", c) -> b = |c: &Char| c.0.is_numeric();
    unary("char-whitespace?", c) -> b = |c: &Char| c.0.is_whitespace();
    unary("char-upper-case?", c) -> b = |c: &Char| c.0.is_uppercase();
    unary("char-lower-case?", c) -> b = |c: &Char| c.0.is_lowercase();
    binary("char=?", c1, c2) = c1 == c2;
    binary("char<?", c1, c2) -> b = |a: &Char, b: &Char| a.0 < b.0;

    #[approximate(lengths::make_string)]
    #[effect] binary("make-string", n, c) -> s | m = |_, n: &Real, c| text::make_string(n, c);
    unary("string-length", s) = count_chars(s);
    binary("string-ref", s, n) = char_of(s, n) where is_natural(n), lies_below(n, count_chars(s));
    binary("string-ref", s, n) -> m = text::bad_index;
    binary("%string-get", s, n) = char_of(s, n);
    ternary("string-set!", s, n, c) = put_char_in(s, n, c) where is_natural(n), lies_below(n, count_chars(s));
    ternary("string-set!", s, n, c) -> m = |s, at: &Real, _| text::bad_index(s, at);
    ternary("substring", s, n1, n2) = slice_of(s, n1, n2)
        where is_natural(n1), is_natural(n2), lies_up_to(n1, n2), lies_up_to(n2, count_chars(s));
    ternary("substring", s, n1, n2) -> m = text::bad_range;
    #[approximate(lengths::length)] fn count_chars(s) -> n = |s: Text| Real(text::string_length(&s));
    #[approximate(Reals::at_most)]  fn lies_up_to(n, n) -> b = |a: Real, b: Real| number::at_most(&a, &b);
    fn slice_of(s, n, n) -> s;
    slice_of(s, n1, n2) = s1 where s1 = slice_if_any(s, n1, n2);
    slice_of(_, _, _) = impossible;
    #[approximate(lengths::slice)] fn slice_if_any(s, n, n) -> s? = |s: Text, a: Real, b: Real| text::slice(&s, &a, &b);
    fn char_of(s, n) -> c = |s: Text, at: Real| text::char_at(&s, &at);
    fn put_char_in(s, n, c) -> r;
    // No effect, since each stage of a check has strings of its own to change.
    put_char_in(s, n, c) -> unspecified = |s: &Text, at: &Real, c| text::put_char(s, at, c);
    #[approximate(lengths::append)]
    binary("string-append", s1, s2) -> s = text::string_append;
    #[approximate(lengths::copy)]
    unary("string-copy", s) -> s = text::string_copy;
    unary("string-upcase", s) -> s = text::string_upcase;
    unary("string-downcase", s) -> s = text::string_downcase;
    binary("string=?", s1, s2) = s1 == s2;
    binary("string<?", s1, s2) -> b = text::string_less;
    unary("string->symbol", s) -> y = text::string_to_symbol;
    unary("symbol->string", y) -> s = text::symbol_to_string;
    unary("number->string", z) -> s = text::number_to_string;
    #[approximate(lengths::number_to_string)]
    binary("%number->string", n1, n2) -> s | m = text::number_to_string_in;
    binary("%number->string", w, n) -> s | m = text::number_to_string_in;
    unary("string->number", s) -> z | false = |s: &Text| number::parse(&s.contents(), 10);
    #[approximate(lengths::string_to_number)]
    binary("%string->number", s, n) -> z | false | m = text::string_to_number;
    #[approximate(lengths::of_char)]
    unary("%char->string", c) -> s = |c: &Char| Text::from_iter([c.0]);
    #[effect] nullary("%string-builder") -> s = |_| Text::from("");
    #[effect] binary("%string-push!", s, c) -> unspecified = text::string_push;

    #[effect] unary("%written", d) -> s = print::written;
    #[effect] unary("%displayed", d) -> s = print::displayed;
    #[effect] unary("%display", s) -> unspecified = port::print;
    #[effect] unary("file-exists?", s) -> b = |_, s: &Text| std::path::Path::new(&s.contents()).exists();

    #[effect] nullary("%standard-output") -> device = |_| port::standard_output();
    nullary(nul @ "%standard-input") = input_port(standard_device(nul), a) where fresh a, a := true;
    nullary(nul @ "%standard-error") = output_port(standard_device(nul), a) where fresh a, a := true;
    nullary(nul @ "open-output-string") = string_port(standard_device(nul), a) where fresh a, a := true;
    unary(un @ "open-input-string", s) = as_input_port(open_device(un, s));
    unary(un @ "open-input-file", s) = as_input_port(open_device(un, s));
    unary(un @ "open-output-file", s) = as_output_port(open_device(un, s));
    fn as_input_port(r) -> r;
    as_input_port(device) = input_port(device, a) where fresh a, a := true;
    as_input_port(r) = r;
    fn as_output_port(r) -> r;
    as_output_port(device) = output_port(device, a) where fresh a, a := true;
    as_output_port(r) = r;
    fn standard_device(nul) -> device;
    #[effect] standard_device("%standard-input") -> device = |_| port::standard_input();
    #[effect] standard_device("%standard-error") -> device = |_| port::standard_error();
    #[effect] standard_device(_) -> device = |_| port::open_output_string();
    fn open_device(un, s) -> r;
    #[effect] open_device("open-input-file", s) -> device | m = |_, s| port::open_input_file(s);
    #[effect] open_device("open-output-file", s) -> device | m = port::open_output_file;
    #[effect] open_device(_, s) -> device = |_, s| port::open_input_string(s);

    unary("input-port?", input_port(_, _)) = true;       unary("input-port?", _) = false;
    unary("output-port?", input_port(_, _)) = false;     unary("output-port?", port) = true;
    unary("output-port?", _) = false;
    unary("input-port-open?", input_port(_, a)) = *a;    unary("input-port-open?", port) = false;
    unary("output-port-open?", port) = takes_output(port);
    fn takes_output(port) -> d;
    takes_output(device) = true;                         takes_output(input_port(_, _)) = false;
    takes_output(output_port(_, a)) = *a;                takes_output(string_port(_, a)) = *a;

    unary("close-port", device) = unspecified;
    unary(un @ "close-port", input_port(device, a)) = unless_host_fails(use_device(un, device)) where a := false;
    unary(un @ "close-port", output_port(device, a)) = unless_host_fails(use_device(un, device)) where a := false;
    unary(un @ "close-port", string_port(device, a)) = unless_host_fails(use_device(un, device)) where a := false;
    unary(un @ "%flush-output-port", output_port(device, _)) = unless_host_fails(use_device(un, device));
    unary("%flush-output-port", port) = unspecified;
    unary(un @ "get-output-string", string_port(device, _)) = unless_host_fails(use_device(un, device));
    unary("get-output-string", port) = "the port was not made by `open-output-string`";
    binary("%write-string", s, port) = unless_host_fails(put_to_device(s, port)) where true = takes_output(port);
    binary("%write-string", s, port) = "the port is not open for output";
    unary(un @ "read-char", port) = take_from_port(un, port);
    unary(un @ "peek-char", port) = take_from_port(un, port);
    unary(un @ "read-line", port) = take_from_port(un, port);
    unary(un @ "char-ready?", port) = take_from_port(un, port);
    unary(un @ "%read", port) = take_from_port(un, port);
    #[effect] binary("%parsed?", port, y) -> b = |_, port, kind| port::take_part(port, kind);
    #[effect] unary("%parsed-atom", port) -> b | z | c | s | y | null = |_, port| port::take_atom(port);

    fn take_from_port(un, port) -> r;
    // Text that is no datum is the program's concern.
    take_from_port(un @ "%read", input_port(device, a)) = use_device(un, device) where true = *a;
    take_from_port(un, input_port(device, a)) = unless_host_fails(use_device(un, device)) where true = *a;
    take_from_port(_, _) = "the port is not open for input";

    fn put_to_device(s, port) -> r;
    #[effect] put_to_device(s, port) -> unspecified | m = port::put_string;
    fn use_device(un, device) -> r;
    #[effect] use_device("close-port", device) -> unspecified | m = |_, port| port::close(port);
    #[effect] use_device("%flush-output-port", device) -> unspecified | m = |_, port| port::flush(port);
    #[effect] use_device("get-output-string", device) -> s | m = |_, port| port::output_string(port);
    #[effect] use_device("read-char", device) -> c | eof | m = |console, port| port::read_char(port::prompted(console, port));
    #[effect] use_device("peek-char", device) -> c | eof | m = |console, port| port::peek_char(port::prompted(console, port));
    #[effect] use_device("read-line", device) -> s | eof | m = |console, port| port::read_line(port::prompted(console, port));
    #[effect] use_device("char-ready?", device) -> b | m = |_, port| port::is_char_ready(port);
    #[effect] use_device("%read", device) -> b | m = |console, port| port::parse(port::prompted(console, port));
    use_device(_, _) = impossible;

    /// A full disk or a broken pipe is an error in a run. No text of the program is at fault, so an analysis drops it.
    fn unless_host_fails(r) -> r;
    unless_host_fails(m) = host_failure(evaluating(), m);
    unless_host_fails(r) = r;
    fn host_failure(b, m) -> m;
    host_failure(true, m) = m where #[assumptions] record assumptions("the host can read and write an open port");
    host_failure(false, _) = impossible;

    // For `library/open.scm`, which only an analysis runs.
    #[effect] nullary("%perhaps") -> b = |_| false;
    #[effect] nullary("%any-atom") -> b | z | c | s | y | null = |_| false;

    unary("%unbound", y) = unbound(y);
    binary("%eval", d1, d2) = closed(expand(d1, d2));
    domains { code: Expansion ::= e | m; }
    fn expand(d, d) -> code;
    #[reads_code("`eval` returns plain data, and neither calls nor changes anything of the program's", like = "#f")]
    expand(d1, d2) -> e | m = eval::code;
    fn closed(code) -> r;
    closed(lam) = closure(lam, {});
    closed(m) = m;
    closed(_) = false;

    /// True in a run. The signature hides that from an analysis, which so stays out of what only a run does.
    fn evaluating() -> b;
    #[effect] evaluating() -> false = |_| true;
}
