//! The primitives that compute. Each is declared once; the analysis derives what it may return,
//! and whether it may fail (the sort `m`), from its signature, or more closely from the function in its
//! `#[approximate(…)]`.
//!
//! A name that starts with `%` is the library's. Messages drop the `%`, so one that may be given a
//! wrong operand is named after the procedure that it serves.

use aam_runtime::machine;

use super::input::Coding;
use super::{Char, Real, Reals, SchemeControl, Text};
use super::{equality, eval, hash, lengths, number, port, print, system, text, unicode};

machine! {
    /// Scheme: R7RS-small, with some SRFIs and a part of R6RS.
    #[non_exhaustive]
    pub machine Scheme extends SchemeControl;

    domains {
        slots: KeyedSlots = map d -> d;
        /// A binary port is a textual one inside, with a character for each byte. Only the library sees a map.
        d += #[kind = "bytevector"] octets(n, a) | #[kind = "port"] octet_port(port) | keyed_slots(slots);
    }

    // A handler is told which failures concern files, and which the text that `read` was given.
    #[before(trap)]
    trap_kind:     re<f @ bad_argument(_, op, _), h, κ> => ap<proc, [explain(f), n], h, trapped(f, κ)>
                   where n = failure_kind(op), proc = *h;
    overhear_kind: ap<closure((cases _ (lambda _ () e) _), ρ), [_, _], h, trapped(f, κ)> => ev<e, ρ, h, trapped(f, κ)> otherwise;
    domains { cause: FailureKind ::= n | ordinary_failure; }
    fn failure_kind(op) -> cause;
    failure_kind("open-input-file") = 0;     failure_kind("open-binary-input-file") = 0;
    failure_kind("open-output-file") = 0;    failure_kind("open-binary-output-file") = 0;
    failure_kind("delete-file") = 0;         failure_kind("%read") = 1;
    failure_kind(_) = ordinary_failure;

    unary("not", false) = true;              unary("not", _) = false;
    unary("null?", null) = true;             unary("null?", _) = false;
    unary("pair?", pair(_, _)) = true;       unary("pair?", _) = false;
    unary("vector?", vector(_, _)) = true;   unary("vector?", _) = false;
    unary("procedure?", proc) = true;        unary("procedure?", _) = false;
    unary("boolean?", b) = true;             unary("boolean?", _) = false;
    unary("symbol?", y) = true;              unary("symbol?", _) = false;
    unary("string?", s) = true;              unary("string?", _) = false;
    unary("char?", c) = true;                unary("char?", _) = false;
    unary("port?", port) = true;             unary("port?", octet_port(_)) = true;
    unary("port?", _) = false;
    unary("textual-port?", port) = true;     unary("textual-port?", _) = false;
    unary("binary-port?", octet_port(_)) = true;                unary("binary-port?", _) = false;
    unary("bytevector?", octets(_, _)) = true;                  unary("bytevector?", _) = false;
    unary("%natural?", n) = is_natural(n);   unary("%natural?", _) = false;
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

    // Whether a start and an end lie in order within a length. The library checks so before it changes anything.
    ternary("%range", n, n1, n2) = unspecified where is_natural(n1), is_natural(n2), lies_up_to(n1, n2), lies_up_to(n2, n);
    ternary("%range", n, n1, d) = bad_index(d, n) where is_natural(n1), lies_up_to(n1, n);
    ternary("%range", n, d, _) = bad_index(d, n);

    binary("make-bytevector", n, n1) = octets(n, a) where is_octet(n1), i = size(n), fresh a[i] = n1;
    binary("make-bytevector", n, n1) = "bad length or byte";
    unary("bytevector-length", octets(n, _)) = n;
    binary("bytevector-u8-ref", octets(n, a), n1) = *a[trusted(n1)] where is_natural(n1), lies_below(n1, n);
    binary("bytevector-u8-ref", octets(n, _), d) = bad_index(d, n);
    ternary("bytevector-u8-set!", octets(n, a), n1, n2) = unspecified
        where is_natural(n1), lies_below(n1, n), is_octet(n2), a[trusted(n1)] := n2;
    ternary("bytevector-u8-set!", octets(n, _), n1, n2) = "not a byte" where is_natural(n1), lies_below(n1, n);
    ternary("bytevector-u8-set!", octets(n, _), d, n2) = bad_index(d, n);
    binary("%bytevector", n, n1) = octets(n, a) where fresh a[trusted(n)] = n1;
    binary("%byte-get", octets(_, a), n) = *a[trusted(n)];
    ternary("%byte-put!", octets(_, a), n, n1) = unspecified where a[trusted(n)] := n1;
    unary("%byte?", n) = is_octet(n);        unary("%byte?", _) = false;
    fn is_octet(n) -> b;
    is_octet(n) = lies_below(n, 256) where is_natural(n);
    is_octet(_) = false;
    // Bytes reach Rust as a string of one character each.
    #[approximate(lengths::char_to_byte)]
    unary("%char->byte", c) -> n = |c: &Char| super::Number::Small(i64::from(c.0 as u8));
    unary("%byte->char", n) -> c = |n: &Real| Char(n.index(255).map_or('\0', |byte| char::from(byte as u8)));
    unary("%string->utf8", s) -> s = text::encode;
    unary("%utf8->string", s) -> s | m = text::decode;

    // What the library makes hash tables of. A missing key gives `#f`.
    nullary("%map") = keyed_slots(slots) where fresh slots;
    binary("%map-ref", keyed_slots(slots), d) = d1 where d1 = slots(d);
    binary("%map-ref", _, _) = false;
    ternary("%map-set!", keyed_slots(slots), d, d1) = unspecified where slots[d] := d1;
    binary("%map-delete!", keyed_slots(slots), d) = unspecified where remove d from slots;

    unary("%map-values", keyed_slots(slots)) = values_from(slots, d, null) where d = first_key(slots);
    unary("%map-values", _) = null;
    /// The values from a key on, the last one first, before a list.
    fn values_from(slots, d, d) -> d;
    values_from(slots, d, d1) = values_after(slots, d, pair(a1, a2)) where d2 = slots(d), fresh a1, fresh a2, a1 := d2, a2 := d1;
    values_from(_, _, d1) = d1;
    fn values_after(slots, d, d) -> d;
    values_after(slots, d, d1) = values_from(slots, d2, d1) where d2 = next_key(slots, d);
    values_after(_, _, d1) = d1;

    // Which of the built-in equivalences this is: 0 for identity, 1 for `equal?` and 2 for `string=?`.
    unary("%equivalence", "eq?") = numeral(0);        unary("%equivalence", "eqv?") = numeral(0);
    unary("%equivalence", "equal?") = numeral(1);     unary("%equivalence", closure((extends _ "string=?" _), _)) = numeral(2);
    unary("%equivalence", _) = false;
    fn numeral(n) -> n;                      numeral(n) = n;
    unary("%unary?", un) = true;             unary("%unary?", closure((lambda _ (_) _), _)) = true;
    unary("%unary?", _) = false;
    unary("%missing-key", _) = "no such key";
    unary("%out-of-range", _) = "out of range";
    unary("%extra-operands", _) = "too many arguments";
    unary("%immutable", _) = "the table cannot be changed";
    unary("%hash", d) = as_natural(hash_of_contents(d));
    unary("%string-identity", s) = as_natural(hash_of_identity(s));
    fn hash_of_contents(d) -> i;    #[effect] hash_of_contents(d) -> i = hash::of_contents;
    fn hash_of_identity(s) -> i;    #[effect] hash_of_identity(s) -> i = hash::of_identity;
    #[approximate(lengths::any_natural)]
    fn as_natural(i) -> n = |count: i64| Real(super::Number::Small(count.max(0)));

    binary("eq?", d1, d2) = same(d1, d2);
    binary("eqv?", d1, d2) = same(d1, d2);
    #[effect] binary("equal?", d1 @ pair(_, _), d2 @ pair(_, _)) -> b = equality::equal;
    #[effect] binary("equal?", d1 @ vector(_, _), d2 @ vector(_, _)) -> b = equality::equal;
    #[effect] binary("equal?", d1 @ octets(_, _), d2 @ octets(_, _)) -> b = equality::equal;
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
    same(octet_port(port1), octet_port(port2)) = port1 == port2;
    same(null, null) = true;
    same(eof, eof) = true;
    same(unspecified, unspecified) = true;
    #[effect] same(d1 @ pair(_, _), d2 @ pair(_, _)) -> b = equality::same_object;
    #[effect] same(d1 @ vector(_, _), d2 @ vector(_, _)) -> b = equality::same_object;
    #[effect] same(d1 @ octets(_, _), d2 @ octets(_, _)) -> b = equality::same_object;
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
    unary("char-upcase", c) -> c = unicode::upcase;
    unary("char-downcase", c) -> c = unicode::downcase;
    unary("char-foldcase", c) -> c = unicode::foldcase;
    #[approximate(lengths::digit_value)]
    unary("digit-value", c) -> n | false = unicode::digit_value;
    unary("char-alphabetic?", c) -> b = |c: &Char| c.0.is_alphabetic();
    unary("char-numeric?", c) -> b = unicode::is_digit;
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
    unary("string-foldcase", s) -> s = |s: &Text| Text::within_limits(&unicode::folded(&s.contents()));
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
    #[effect] unary("%written-shared", d) -> s = print::written_shared;
    #[effect] unary("%displayed", d) -> s = print::displayed;
    #[effect] unary("%display", s) -> unspecified = port::print;
    #[effect] unary("file-exists?", s) -> b = |_, s: &Text| std::path::Path::new(&s.contents()).exists();
    #[effect] unary("delete-file", s) -> unspecified | m = system::delete_file;
    #[effect] unary("get-environment-variable", s) -> s | false = system::variable;
    // Each of these takes an index, and gives `#f` past the end.
    #[effect] unary("%variable-name", n) -> s | false = system::variable_name;
    #[effect] unary("%argument", n) -> s | false = system::argument;
    #[effect] binary("%beside", s1, s2) -> s = system::beside;

    #[effect] nullary("%standard-output") -> device = |_| port::standard_output();
    nullary(nul @ "%standard-input") = input_port(standard_device(nul), a) where fresh a, a := true;
    nullary(nul @ "%standard-error") = output_port(standard_device(nul), a) where fresh a, a := true;
    nullary(nul @ "open-output-string") = string_port(standard_device(nul), a) where fresh a, a := true;
    unary(un @ "open-input-string", s) = as_input_port(open_device(un, s));
    unary(un @ "open-input-file", s) = as_input_port(open_device(un, s));
    unary(un @ "open-output-file", s) = as_output_port(open_device(un, s));
    unary(un @ "open-binary-input-file", s) = as_octet_port(as_input_port(open_device(un, s)));
    unary(un @ "open-binary-output-file", s) = as_octet_port(as_output_port(open_device(un, s)));
    unary("%binary", port) = octet_port(port);
    binary("%textual", _, octet_port(port)) = port;
    binary("%textual", y, d) = wrong_type(y, [d]);
    fn as_octet_port(r) -> r;
    as_octet_port(port) = octet_port(port);
    as_octet_port(r) = r;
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
    #[effect] open_device("open-input-file", s) -> device | m = |_, s| port::open_input_file(s, Coding::Utf8);
    #[effect] open_device("open-binary-input-file", s) -> device | m = |_, s| port::open_input_file(s, Coding::Bytes);
    #[effect] open_device("open-output-file", s) -> device | m = |console, s| port::open_output_file(console, s, Coding::Utf8);
    #[effect] open_device("open-binary-output-file", s) -> device | m = |console, s| port::open_output_file(console, s, Coding::Bytes);
    #[effect] open_device(_, s) -> device = |_, s| port::open_input_string(s);

    unary("input-port?", input_port(_, _)) = true;       unary("input-port?", octet_port(input_port(_, _))) = true;
    unary("input-port?", _) = false;
    unary("output-port?", input_port(_, _)) = false;     unary("output-port?", octet_port(input_port(_, _))) = false;
    unary("output-port?", port) = true;                  unary("output-port?", octet_port(_)) = true;
    unary("output-port?", _) = false;
    unary("input-port-open?", port) = gives_input(port);     unary("input-port-open?", octet_port(port)) = gives_input(port);
    unary("output-port-open?", port) = takes_output(port);   unary("output-port-open?", octet_port(port)) = takes_output(port);
    fn gives_input(port) -> d;
    gives_input(input_port(_, a)) = *a;                  gives_input(_) = false;
    fn takes_output(port) -> d;
    takes_output(device) = true;                         takes_output(input_port(_, _)) = false;
    takes_output(output_port(_, a)) = *a;                takes_output(string_port(_, a)) = *a;

    unary(un @ "close-port", port) = shut_port(un, port);
    unary(un @ "close-port", octet_port(port)) = shut_port(un, port);
    fn shut_port(un, port) -> r;
    shut_port(_, device) = unspecified;
    shut_port(un, input_port(device, a)) = unless_host_fails(use_device(un, device)) where a := false;
    shut_port(un, output_port(device, a)) = unless_host_fails(use_device(un, device)) where a := false;
    shut_port(un, string_port(device, a)) = unless_host_fails(use_device(un, device)) where a := false;
    unary(un @ "%flush-output-port", output_port(device, _)) = unless_host_fails(use_device(un, device));
    unary(un @ "%flush-output-port", octet_port(output_port(device, _))) = unless_host_fails(use_device(un, device));
    unary("%flush-output-port", port) = unspecified;     unary("%flush-output-port", octet_port(_)) = unspecified;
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
    unary("%parsed-count", port) = as_natural(next_parsed_count(port));
    fn next_parsed_count(port) -> i;
    #[effect] next_parsed_count(port) -> i = |_, port| port::take_count(port);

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
