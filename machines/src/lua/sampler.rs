//! The Lua that random programs are written in. It has nothing that touches a file or reads input.

aam_runtime::machine! {
    /// Only its grammar is used.
    pub(super) machine Sampler;
    syntax text {
        x: Var;
        v: Constant ::= "nil" | "true" as Yes | "false" as No | "0" as Zero | "1" as One | "2" as Two | "1.5" as Half | "2.0" as Whole
            | "'a'" as Letter | "'1'" as Digit | "'%d'" as Format | "'(a)()'" as Pattern | "math.mininteger" as Least | "(0/0)" as NotANumber
            // An analysis cannot tell what these give.
            | "({}=={})" as Apart | "#{1}" as SomeIndex | "('a'):rep(1)" as SomeString;
        y: Key ::= "a" as A | "b" as B | "len" as Len | "__index" as Index | "__newindex" as NewIndex | "__call" as Call | "__add" as Add
            | "__eq" as Eq | "__lt" as Lt | "__len" as Length | "__concat" as Concat | "__close" as Close;
        f: Builtin ::= "type" | "tostring" | "tonumber" | "print" | "select" | "next" | "pairs" | "ipairs" | "assert" | "error" | "pcall"
            | "xpcall" | "setmetatable" | "getmetatable" | "rawget" | "rawset" | "rawlen" | "table.insert" as Insert
            | "table.remove" as Remove | "table.unpack" as Unpack | "table.concat" as Join | "table.sort" as Sort | "string.sub" as Sub
            | "string.byte" as Byte | "string.find" as Find | "string.gsub" as Replace | "string.format" as Formatted
            | "math.floor" as Floor | "math.max" as Max | "coroutine.wrap" as Wrap | "coroutine.create" as Create
            | "coroutine.resume" as Resume | "coroutine.yield" as Yield | "coroutine.close" as Kill;
        bop: Operator ::= "+" as Plus | "-" as Minus | "/" as Divide | "//" as Quotient | "%" as Modulo | "&" as BitAnd | ".." as Concatenate
            | "<" as Less | ">" as Greater | "<=" as AtMost | ">=" as AtLeast | "==" as Equal | "~=" as Unequal | "and" | "or";
        uop: Sign ::= "not" | "#" as Size | "-" as Negate | "~" as BitNot;
        g: Field ::= e | y "=" e as Named | "[" e0 "]" "=" e1 as Keyed;
        /// Tables whose metamethods are functions, and tables.
        u: Object ::= "setmetatable({a=1},{__index=rawequal,__newindex=rawequal,__close=rawequal,__eq=rawequal})" as Active
            | "setmetatable({a=1},{__index={b=2},__newindex={},__close=error})" as Passive;
        k: Sequel ::= "coroutine.resume(co_,1)" as Again | "coroutine.close(co_)" as Ended;
        t: Head ::= x | c | l | u | "(" e ")" as Bracketed;
        l: Place ::= t "[" e "]" as Indexed | t "." y as Member;
        c: Application ::= t "(" e "," ... ")" as Apply | f "(" e "," ... ")" as Use | t ":" y "(" e "," ... ")" as Send
            | "setmetatable(" e0 ",{" y "=" e1 "})" as Dress | "coroutine.wrap(function(" x ")" B "end)(" e ")" as Start binds x in B;
        e: Exp ::= v | t | f | "(" e0 bop e1 ")" as Infix | "(" uop e ")" as Prefix | "{" g "," ... "}" as Table
            | "function" "(" x "," ... ")" B "end" as Fixed binds x in B
            | "function(...)local" x "," ...+ "=...;" B "end" as Variadic binds x in B | "function(...)return" e ",...;end" as Pass;
        s: Statement ::= c ";" as Effect | x "=" e ";" as Assign | l "=" e ";" as Put | x "," l "=" e0 "," e1 ";" as Both
            | "do" "return" e "," ... "end" as Return | "if" e "then" B0 ("else" B1)? "end" | "while" e "do" B "break" "end"
            | "if" e0 "then" B0 "elseif" e1 "then" B1 "end" as Chain | "repeat" B "until" e ";"
            | "for" x "=" e0 "," e1 ("," e2)? "do" B "end" as Count binds x in B
            | "for" x "," ...+ "in" e "," ...+ "do" B "end" as Iterate binds x in B
            | "do" B0 "if(" e ")then" "goto" "z" "end" B1 "::z::" "end" as Skip
            // Loops and scopes that are sure to be entered, since random operands mostly fail first.
            | "for" x "=1,2" "do" B "end" as Twice binds x in B | "for" "_," x "in" "ipairs({1,'a'})do" B "end" as Each binds x in B
            | "while(false)do" "end" as Never | "if(false)then" "elseif(false)then" "else" B "end" as Last
            | "do" "local" "_<close>=" u ";" B "end" as Scope | "print(" u0 "~=" u1 ");" as Differ | u ".b=" e ";" as Enter
            | "pcall(function()local" "_<close>=" u ";" B "error(1)end);" as Unwound
            | "do" "local" "co_=coroutine.create(function(" x ")local" "_<close>=" u ";coroutine.yield(coroutine.running())" B "end)"
                "coroutine.resume(co_," v ")" k "end" as Paused binds x in B
            | "local" x "," ...+ "=" e "," ...+ ";" s ... as Local binds x in s
            | "local" x "<close>" "=" e ";" s ... as Closed binds x in s
            | "local" "function" x "(" x1 "," ... ")" B "end" s ... as Recursive binds x in B, s binds x1 in B;
        B: Block ::= s ... as Statements;
    }
    state <B>;
    start B => <B>;
    final <_> => outcome read;
}
