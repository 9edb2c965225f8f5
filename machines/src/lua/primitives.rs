//! The primitives on which Lua's library is written. An operand is of the right kind once the library has checked it.

use super::operations::LuaOperations;
use super::{Bytes, File, Float, Found, file, format, found, number, pack, pattern, report, sampler, system, utf8};
use aam_runtime::syntax::Code;

aam_runtime::machine! {
    /// Lua 5.4, with its standard library.
    #[non_exhaustive]
    pub machine Lua extends LuaOperations;

    library = concat!(
        include_str!("library/basic.lua"), include_str!("library/string.lua"), include_str!("library/table.lua"),
        include_str!("library/math.lua"), include_str!("library/utf8.lua"), include_str!("library/io.lua"),
        include_str!("library/os.lua"), include_str!("library/package.lua"),
    );
    imports [|require(w)|];
    modules = ["./??.lua", "./??/init.lua", "??.lua", "??/init.lua"];
    programs = sampler::Sampler;
    unknown = include_str!("library/unknown.lua");
    each_extern = "$name = $foreign";
    each_entry = "$keep($name) $act()";
    returned = "local function $main(...) $program end $each($keep, 1, $main(...)) return $act()";

    syntax text {
        ctl += "$assert" as Assert | "$select" as Select | "$next" as Next | "$count" as Total;
        op += un | bin | ter;
        un: Unary ::= cases of unary;
        bin: Binary ::= cases of binary;
        ter: Ternary ::= cases of ternary;
    }
    domains {
        D: File = base File;
        Y: Found = base Found;
        d += D | Y;
    }

    unary:     ap<at, un, [d, _ ...], h, κ>              => re<at, unary(un, d), h, κ> where record calls(un);
    binary:    ap<at, bin, [d0, d1, _ ...], h, κ>        => re<at, binary(bin, d0, d1), h, κ> where record calls(bin);
    ternary:   ap<at, ter, [d0, d1, d2, _ ...], h, κ>    => re<at, ternary(ter, d0, d1, d2), h, κ> where record calls(ter);
    fn unary(un, d) -> Q;
    fn binary(bin, d, d) -> Q;
    fn ternary(ter, d, d, d) -> Q;

    // The basic functions that take any number of arguments.
    assert:     ap<_, ctl @ "$assert", [d0, d ...], h, κ>  => co<bundle([d0, d ...]), h, κ> where truth(d0), record calls(ctl);
    deny:       ap<at, ctl @ "$assert", [d0, d ...], h, κ> => re<at, raised(reason([d ...])), h, κ> where !truth(d0), record calls(ctl);
    select:     ap<at, ctl @ "$select", [d0, d ...], h, κ> => re<at, selection(key(d0), [d ...]), h, κ> where record calls(ctl);
    next_entry: ap<at, ctl @ "$next", [d0, d ...], h, κ>   => re<at, entry_after(d0, head([d ...])), h, κ> where record calls(ctl);
    total:      ap<_, "$count", [d ...], h, κ>             => co<number_of([d ...]), h, κ>;
    fn reason([d ...]) -> d;
    reason([d, _ ...]) = d;    reason([]) = "assertion failed!";
    fn selection(d, [d ...]) -> Q;
    selection("#", [d ...]) = number_of([d ...]);
    selection(i, [d ...])   = from(i, [d ...]) where is_less(0, i);
    selection(i, [d ...])   = from(i1, [d ...]) where is_less(i, 0), i1 = sum(sum(number_of([d ...]), i), 1), is_less(0, i1);
    selection(_n, _)        = bad_argument(1, "index out of range");
    selection(d, _)         = bad_type(1, "number", d);
    fn from(i, [d ...]) -> d;
    from(1, [d ...]) = bundle([d ...]);    from(i, [_, d ...]) = from(sum(i, -1), [d ...]);    from(_, []) = several([]);
    fn entry_after(d, d) -> Q;
    entry_after(d0 @ table(M, _), none) = several([d, raw_get(d0, d)]) where d = first_key(M);
    entry_after(table(_, _), none)      = none;
    entry_after(d0 @ table(M, _), d1)   = several([d, raw_get(d0, d)]) where d = next_key(M, d1);
    entry_after(table(_, _), _)         = none;
    entry_after(d, _)                   = bad_type(1, "table", d);

    // Each of these gives its operand as an argument of some kind, or fails for the argument with that number.
    binary("$number", n, _)   = n;
    binary("$number", w, i)   = numeric(parsed(w), i, w);
    binary("$number", d, i)   = bad_type(i, "number", d);
    binary("$integer", d, i)  = integral(d, i);
    binary("$string", X, _)   = text(X);
    binary("$string", d, i)   = bad_type(i, "string", d);
    binary("$table", d @ table(_, _), _) = d;
    binary("$table", d, i)    = bad_type(i, "table", d);
    binary("$function", fun, _) = fun;
    binary("$function", d, i) = bad_type(i, "function", d);
    binary("$thread", d @ thread(_), _) = d;
    binary("$thread", d, i)   = bad_type(i, "coroutine", d);
    binary("$file", userdata(a, _), _) = opened(*a);
    binary("$file", d, i)     = bad_type(i, "FILE*", d);
    binary("$bad", i, w)      = bad_argument(i, w);
    unary("$refuse", w)       = refused(w);
    fn numeric(d, i, w) -> Q;
    numeric(n, _, _) = n;    numeric(_, i, w) = bad_type(i, "number", w);
    fn integral(d, i) -> Q;
    integral(i, _)  = i;
    integral(r, _)  = i where i = integer(r);
    integral(_r, i) = bad_argument(i, "number has no integer representation");
    integral(w, i)  = integral(n, i) where n = parsed(w);
    integral(d, i)  = bad_type(i, "number", d);
    fn opened(d) -> Q;
    opened(D) = D;    opened(_) = "attempt to use a closed file";


    // Tables, functions and coroutines.
    unary("$type", d) = type(d);
    binary("$rawget", d0 @ table(_, _), d1) = raw_get(d0, d1);
    ternary("$rawset", d0, d1, d2) = put(d0, d1, d2);
    binary("$rawget", d, _) = bad_type(1, "table", d);
    binary("$rawequal", d0, d1) = is_same(d0, d1);
    unary("$rawlen", table(M, _)) = border(M);
    unary("$rawlen", w) = length(w);
    unary("$rawlen", d) = bad_type(1, "table or string", d);
    binary("$setmetatable", table(_, a), _) = "cannot change a protected metatable" where raw_get(*a, "__metatable") != none;
    binary("$setmetatable", d0 @ table(_, a), d1 @ table(_, _)) = d0 where a := d1;
    binary("$setmetatable", d0 @ table(_, a), none) = d0 where a := none;
    binary("$setmetatable", table(_, _), d) = bad_type(2, "nil or table", d);
    binary("$setmetatable", d, _) = bad_type(1, "table", d);
    ternary("$unpack", d, i0, i1) = bundle(slice(d, i0, i1));
    binary("$concat", d @ table(_, _), w) -> w = Bytes::concatenated;
    binary("$module", w, d) = chunk(P, d, a) where P = module(w), fresh a;
    binary("$module", _, _) = none;
    unary("$origin", chunk(P, _, _)) = file_of(P);
    ternary("$load", w0, w1, d) = loaded(compile(w0, w1), d);
    unary("$create", d) = thread(C) where fresh C, C := unstarted(d);
    unary("$status", thread(C)) = status(*C);
    fn type(d) -> w;
    type(none) = "nil";    type(_b) = "boolean";    type(_n) = "number";    type(_w) = "string";    type(_fun) = "function";
    type(table(_, _)) = "table";    type(thread(_)) = "thread";    type(_) = "userdata";
    fn slice(d, i, i) -> [d ...];
    slice(d, i0, i1) = [raw_get(d, i0), slice(d, sum(i0, 1), i1) ...] where is_less(i0, i1);
    slice(d, i0, i1) = [raw_get(d, i0)] where i0 == i1;
    slice(_, _, _)   = [];
    fn file_of(P) -> w = |chunk| chunk.file_name().unwrap_or_default().into();
    domains { L: Compiled ::= P | w; }
    fn compile(w, w) -> L;
    #[reads_code(
        "code that is loaded as the program runs changes nothing of the program's, and calls none of its functions",
        like = "local other, value = {}, $any(nil)
                local function some() return value, value end
                if $any(nil) then value = other elseif $any(nil) then value = some end
                other[$tmpname(nil)], other[$now(nil)] = value, value
                if $any(nil) then $error(value, 0) elseif $any(nil) then $exit() end
                return value, value"
    )]
    compile(w0, w1) -> P | w = |_, text: &Bytes, name: &Bytes| Code::from_bytes(&name.to_string(), text);
    fn loaded(L, d) -> d;
    loaded(P, d) = chunk(P, d, a) where fresh a;    loaded(w, _) = several([none, complaint(w)]);
    fn complaint(w) -> w = report::without_column;
    fn status(S) -> w;
    status(outermost) = "outermost";    status(resumed(_, _)) = "normal";    status(dead(_)) = "dead";    status(_) = "suspended";
    /// In a run this is nil. It is for models of unknown code, since an analysis takes it for any plain value.
    #[effect] unary("$any", _) -> none | b | i | r | w = |_| ();

    // Numbers.
    unary("$tonumber", n) = n;    unary("$tonumber", w) = parsed(w);    unary("$tonumber", _) = none;
    binary("$in_base", w, i) -> i | none = number::in_base;
    unary("$is_integer", _i) = true;    unary("$is_integer", _) = false;
    unary("$tointeger", n) = i where i = key(n);    unary("$tointeger", _) = none;
    unary("$floor", i) = i;    unary("$floor", r) = key(rounded_down(r));
    binary("$fmod", i0, i1) -> i = |left: &i64, right: &i64| left.checked_rem(*right).unwrap_or(0);
    binary("$fmod", n0, n1) = remainder(float(n0), float(n1));
    binary("$atan", n0, n1) = angle(float(n0), float(n1));
    binary("$real", w, n) = real_function(w, float(n));
    fn parsed(w) -> d;
    parsed(w) -> i | r | none = number::parsed;
    fn rounded_down(r) -> r = |float| Float(float.0.floor());
    fn remainder(r, r) -> r = |left, right| Float(left.0 % right.0);
    fn angle(r, r) -> r = |rise, run| Float(rise.0.atan2(run.0));
    fn real_function(w, r) -> r = number::real_function;
    #[effect] binary("$random", i0, i1) -> i = system::random;
    #[effect] binary("$seed", i0, i1) -> none = system::seed;

    // Strings.
    ternary("$sub", w, i0, i1) -> w = Bytes::sub;
    binary("$byte", w, i) -> i = Bytes::byte;
    unary("$char", i) -> w = |byte: &i64| Bytes::from(&[*byte as u8][..]);
    unary("$lower", w) -> w = |text: &Bytes| Bytes::from(text.to_ascii_lowercase());
    unary("$upper", w) -> w = |text: &Bytes| Bytes::from(text.to_ascii_uppercase());
    unary("$reverse", w) -> w = |text: &Bytes| Bytes::from(text.iter().rev().copied().collect::<Vec<u8>>());
    ternary("$find", w0, w1, i) -> i | none = Bytes::find;
    unary("$is_plain", w) -> b = pattern::is_plain;
    unary("$pattern_error", w) -> m | none = pattern::error;
    unary("$captures", w) -> i = pattern::captures;
    binary("$is_position", w, i) -> b = pattern::is_position;
    binary("$template_error", w0, w1) -> m | none = pattern::template_error;
    binary("$expand", Y, w) -> w | none = pattern::expanded;
    binary("$integer_at", Y, i) -> i = found::integer;
    binary("$string_at", Y, i) -> w = found::string;
    unary("$directives", w) -> i | m = format::directives;
    binary("$conversion", w, i) -> w = format::conversion;
    binary("$before", w, i) -> w = format::text_before;
    ternary("$format", w, i, X) -> w = format::formatted;
    unary("$quote", X) -> w = format::quoted;
    unary("$packsize", w) -> i | m = pack::size;
    unary("$utf8_char", i) -> w = utf8::encoded;
    ternary("$utf8_code", w, i, b) -> i | none = utf8::decoded;
    // These may take long on short operands, so they are marked as effects, which an analysis never runs.
    #[effect] ternary("$rep", w0, i, w1) -> w = |_, text, count, separator| Bytes::repeated(text, count, separator);
    #[effect] ternary("$match", w0, w1, i) -> Y | b = |_, text, own, start| pattern::search(text, own, start);

    #[effect] binary("$pack", w, d @ table(_, _)) -> w | m = |_, layout, values| pack::packed(layout, values);
    #[effect] ternary("$unpacked", w0, w1, i) -> Y | m = |_, layout, data, start| pack::unpacked(layout, data, start);
    binary("$value_at", Y, i) -> i | r | w | none = found::value;

    // The system. An integer in place of a result is the number of an error.
    binary("$userdata", D, d) = userdata(a0, a1) where fresh a0, a0 := D, fresh a1, a1 := d;
    unary("$is_open", userdata(a, _)) = truth(*a);    unary("$is_open", _) = none;
    unary("$release", userdata(a, _)) = none where a := none;
    unary("$argument", i) = argument(i);
    unary("$reason", i) -> w = file::reason;
    #[effect] unary("$standard", i) -> D = file::standard;
    #[effect] binary("$open", w0, w1) -> D | i = file::open;
    #[effect] binary("$read", D, X) -> w | i | none = file::read;
    #[effect] binary("$write", D, w) -> i | none = file::write;
    #[effect] ternary("$seek", D, w, i) -> i = file::seek;
    #[effect] binary("$flush", D, b) -> i | none = file::flush;
    #[effect] unary("$remove", w) -> i | none = system::remove;
    #[effect] binary("$rename", w0, w1) -> i | none = system::rename;
    #[effect] unary("$getenv", w) -> w | none = system::variable;
    #[effect] unary("$tmpname", _) -> w = system::temporary_name;
    #[effect] unary("$clock", _) -> r = system::clock;
    #[effect] unary("$now", _) -> i = system::now;
    #[effect] unary("$time", d @ table(_, _)) -> i | none = system::time;
    #[effect] binary("$date", w, i) -> w | none = system::date;

    unary(_, _) = impossible;    binary(_, _, _) = impossible;    ternary(_, _, _, _) = impossible;
}
