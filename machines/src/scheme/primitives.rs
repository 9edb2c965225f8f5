//! The primitives that compute. Each is declared once; the analysis derives what it may return,
//! and whether it may fail (the sort `m`), from its signature.
//!
//! A name that starts with `%` is the library's. Messages drop the `%`, so one that may be given a
//! wrong operand is named after the procedure that it serves.

use aam_runtime::machine;

use super::{Char, Number, Port, Real, SchemeControl, Text, equality, eval, number, port, print, system, text};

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
    unary("rational?", n) -> b = number::is_finite;             unary("rational?", _) = false;
    unary("integer?", n) -> b = number::is_integer;             unary("integer?", _) = false;
    unary("exact-integer?", n) -> b = number::is_exact_integer; unary("exact-integer?", _) = false;
    binary("%is?", τ, record(τ1, _)) = τ == τ1;                 binary("%is?", _, _) = false;

    unary(un @ "caar", pair(a, _)) = head(un, *a);
    unary(un @ "cadr", pair(_, a)) = head(un, *a);
    unary(un @ "cdar", pair(a, _)) = tail(un, *a);
    unary(un @ "cddr", pair(_, a)) = tail(un, *a);
    fn head(un, d) -> r;  head(_, pair(a, _)) = *a;  head(un, d) = wrong_type(un, [d]);
    fn tail(un, d) -> r;  tail(_, pair(_, a)) = *a;  tail(un, d) = wrong_type(un, [d]);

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

    binary("+", n1, n2) -> n = number::add;
    binary("+", z1, z2) -> z = number::add;
    binary("-", n1, n2) -> n = number::subtract;
    binary("-", z1, z2) -> z = number::subtract;
    unary("%-", n) -> n = number::negate;
    unary("%-", w) -> w = number::negate;
    binary("*", n1, n2) -> n = number::multiply;
    binary("*", z1, z2) -> z = number::multiply;
    binary("/", n1, n2) = ratio(n1, n2) where is_divisor(n2);
    binary("/", n1, n2) -> n | m = number::divide;
    binary("/", z1, z2) -> z | m = number::divide;
    /// An analysis knows that a division by a literal other than 0 cannot fail.
    fn is_divisor(n) -> b = |n: Real| !number::is_zero(&n);
    fn ratio(n, n) -> r;
    ratio(n1, n2) -> n = number::divide;
    binary("=", n1, n2) -> b = number::equal;
    binary("=", z1, z2) -> b = number::equal;
    binary("<", n1, n2) -> b = number::less;
    binary(">", n1, n2) -> b = number::greater;
    binary("<=", n1, n2) -> b = number::at_most;
    binary(">=", n1, n2) -> b = number::at_least;
    binary("max", n1, n2) -> n = number::max;
    binary("min", n1, n2) -> n = number::min;
    binary("quotient", n1, n2) -> n | m = number::quotient;
    binary("remainder", n1, n2) -> n | m = number::remainder;
    binary("modulo", n1, n2) -> n | m = number::modulo;
    binary("gcd", n1, n2) -> n | m = number::gcd;
    binary("lcm", n1, n2) -> n | m = number::lcm;
    binary("bitwise-and", n1, n2) -> n | m = number::bitwise_and;
    binary("bitwise-ior", n1, n2) -> n | m = number::bitwise_ior;
    binary("bitwise-xor", n1, n2) -> n | m = number::bitwise_xor;
    // On two large literals these take long, so they are marked as effects, which an analysis never runs.
    #[effect] binary("arithmetic-shift", n1, n2) -> n | m = |_, n: &Real, by: &Real| number::arithmetic_shift(n, by);
    #[effect] binary("expt", z1, z2) -> z | m = |_, base, power| number::expt(base, power);
    binary("%atan", n1, n2) -> n = number::atan2;
    binary("make-rectangular", n1, n2) -> z = number::make_rectangular;
    binary("make-polar", n1, n2) -> z = number::make_polar;
    unary("zero?", n) -> b = number::is_zero;
    unary("zero?", w) -> b = number::is_zero;
    unary("positive?", n) -> b = number::is_positive;
    unary("negative?", n) -> b = number::is_negative;
    unary("even?", n) -> b | m = number::is_even;
    unary("odd?", n) -> b | m = number::is_odd;
    unary("exact?", z) -> b = number::is_exact;
    unary("inexact?", z) -> b = number::is_inexact;
    unary("finite?", z) -> b = number::is_finite;
    unary("nan?", z) -> b = number::is_nan;
    unary("abs", n) -> n = number::abs;
    unary("floor", n) -> n = number::floor;
    unary("ceiling", n) -> n = number::ceiling;
    unary("truncate", n) -> n = number::truncate;
    unary("round", n) -> n = number::round;
    unary("numerator", n) -> n | m = number::numerator;
    unary("denominator", n) -> n | m = number::denominator;
    unary("exact->inexact", n) -> n = number::to_inexact;
    unary("exact->inexact", w) -> w = number::to_inexact;
    unary("inexact->exact", n) -> n | m = number::to_exact;
    unary("inexact->exact", w) -> z | m = number::to_exact;
    unary("exp", n) -> n = number::exp;     unary("exp", w) -> w = number::exp;
    unary("sin", n) -> n = number::sin;     unary("sin", w) -> w = number::sin;
    unary("cos", n) -> n = number::cos;     unary("cos", w) -> w = number::cos;
    unary("tan", n) -> n = number::tan;     unary("tan", w) -> w = number::tan;
    unary("atan", n) -> n = number::atan;   unary("atan", w) -> w = number::atan;
    unary("asin", z) -> z = number::asin;
    unary("acos", z) -> z = number::acos;
    unary("log", z) -> z = number::log;
    unary("sqrt", z) -> z = number::sqrt;
    unary("flsqrt", n) -> n = number::float_sqrt;
    unary("%exact-integer-sqrt", n) -> n | m = number::integer_sqrt;
    unary("real-part", z) -> n = number::real_part;
    unary("imag-part", z) -> n = number::imag_part;
    unary("magnitude", z) -> n = number::magnitude;
    unary("angle", z) -> n = number::angle;
    #[effect] unary("random", n) -> n | m = system::random;
    #[effect] nullary("%microseconds") -> n = system::microseconds;

    unary("char->integer", c) -> n = text::char_to_integer;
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

    #[effect] binary("make-string", n, c) -> s | m = |_, n: &Real, c| text::make_string(n, c);
    unary("string-length", s) -> n = text::string_length;
    binary("string-ref", s, n) -> c | m = text::string_ref;
    binary("%string-get", s, n) -> c = |s: &Text, at: &Real| text::string_ref(s, at).unwrap_or(Char(' '));
    ternary("string-set!", s, n, c) -> unspecified | m = text::string_set;
    ternary("substring", s, n1, n2) -> s | m = text::substring;
    binary("string-append", s1, s2) -> s = text::string_append;
    unary("string-copy", s) -> s = text::string_copy;
    unary("string-upcase", s) -> s = text::string_upcase;
    unary("string-downcase", s) -> s = text::string_downcase;
    binary("string=?", s1, s2) = s1 == s2;
    binary("string<?", s1, s2) -> b = text::string_less;
    unary("string->symbol", s) -> y = text::string_to_symbol;
    unary("symbol->string", y) -> s = text::symbol_to_string;
    unary("number->string", z) -> s = text::number_to_string;
    binary("%number->string", z, n) -> s | m = text::number_to_string_in;
    unary("string->number", s) -> z | false = |s: &Text| number::parse(&s.contents(), 10);
    binary("%string->number", s, n) -> z | false | m = text::string_to_number;
    unary("%char->string", c) -> s = |c: &Char| Text::from_iter([c.0]);
    #[effect] nullary("%string-builder") -> s = |_| Text::from("");
    #[effect] binary("%string-push!", s, c) -> unspecified = text::string_push;

    #[effect] unary("%written", d) -> s = print::written;
    #[effect] unary("%displayed", d) -> s = print::displayed;
    #[effect] unary("%display", s) -> unspecified = port::print;
    #[effect] binary("%write-string", s, port) -> unspecified | m = port::put_string;
    #[effect] nullary("%standard-input") -> port = |_| port::standard_input();
    #[effect] nullary("%standard-output") -> port = |_| port::standard_output();
    #[effect] nullary("%standard-error") -> port = |_| port::standard_error();
    #[effect] nullary("open-output-string") -> port = |_| port::open_output_string();
    #[effect] unary("open-input-string", s) -> port = |_, s| port::open_input_string(s);
    #[effect] unary("open-input-file", s) -> port | m = |_, s| port::open_input_file(s);
    #[effect] unary("open-output-file", s) -> port | m = port::open_output_file;
    #[effect] unary("file-exists?", s) -> b = |_, s: &Text| std::path::Path::new(&s.contents()).exists();
    #[effect] unary("close-port", port) -> unspecified | m = |_, port| port::close(port);
    #[effect] unary("%flush-output-port", port) -> unspecified | m = |_, port| port::flush(port);
    #[effect] unary("get-output-string", port) -> s | m = |_, port| port::output_string(port);
    #[effect] unary("read-char", port) -> c | eof | m = |console, port| port::read_char(port::prompted(console, port));
    #[effect] unary("peek-char", port) -> c | eof | m = |console, port| port::peek_char(port::prompted(console, port));
    #[effect] unary("read-line", port) -> s | eof | m = |console, port| port::read_line(port::prompted(console, port));
    #[effect] unary("char-ready?", port) -> b | m = |_, port| port::is_char_ready(port);
    #[effect] unary("%read", port) -> b | m = |console, port| port::parse(port::prompted(console, port));
    #[effect] binary("%parsed?", port, y) -> b = |_, port, kind| port::take_part(port, kind);
    #[effect] unary("%parsed-atom", port) -> b | z | c | s | y | null = |_, port| port::take_atom(port);
    #[effect] unary("input-port-open?", port) -> b = |_, port| port::is_input(port) && port::is_open(port);
    #[effect] unary("output-port-open?", port) -> b = |_, port| !port::is_input(port) && port::is_open(port);
    unary("input-port?", port) -> b = port::is_input;                 unary("input-port?", _) = false;
    unary("output-port?", port) -> b = |port: &Port| !port::is_input(port); unary("output-port?", _) = false;

    // For `library/open.scm`, which only an analysis runs.
    #[effect] nullary("%perhaps") -> b = |_| false;
    #[effect] nullary("%any-atom") -> b | z | c | s | y | port | null = |_| false;

    #[effect] binary("%eval", d1, d2) -> port | m = eval::expand;
    #[effect] binary("%record-type", y, n) -> τ = |_, name, serial: &Number| eval::record_type(name, serial);
    nullary("%evaluating?") = evaluating()
        where #[assumptions] record assumptions("`eval` returns plain data, and neither calls nor changes anything of the program's");
    /// True in a run. The signature hides that from an analysis, which so stays out of evaluated code.
    fn evaluating() -> b;
    #[effect] evaluating() -> false = |_| true;
}
