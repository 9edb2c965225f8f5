//! The Scheme that random programs are written in. It has nothing that touches a file or reads input.

aam_runtime::machine! {
    /// Only its grammar is used.
    pub(super) machine Sampler;
    syntax {
        x: Var;
        c: Constant ::= "0" as Zero | "1" as One | "-2" as Negative | "1.5" as Inexact | "#t" as True | "#f" as False
            | "'()" as Null | "'a" as Symbol | "'(1 2)" as List | "\"ab\"" as Text | "#\\a" as Letter | "'#(1)" as Vector
            | "+i" as Imaginary | "nowhere" as Unbound | "'(1 2 3 4 5 6)" as Long | "'(1 2 3 4 5 . 6)" as Dotted
            | "+nan.0" as NotANumber | "9223372036854775807" as Largest | "(make-string 1 #\\a)" as Mutable
            // An analysis cannot tell what these give.
            | "(eq? (cons 0 0) (cons 0 0))" as Apart | "(not (eq? (cons 0 0) (cons 0 0)))" as NotSame
            | "(char->integer (string-ref (make-string 1 #\\x1) 0))" as SomeIndex | "(string->number (make-string 1 #\\2))" as SomeNumber;
        un: Unary ::= car | cdr | not | "null?" as IsNull | "pair?" as IsPair | "procedure?" as IsProcedure | length
            | "vector-length" as Size | "symbol->string" as Spelling | "call/cc" as Capture | raise | values | display
            | "real?" as IsReal | "error" as Fail | assert | reverse | "(values atan)" as Indirect1
            | "(case-lambda ((a . b) b) (() 0))" as Rest | "zero?" as IsZero | "integer?" as IsInteger | add1;
        bin: Binary ::= cons | "+" as Add | "/" as Divide | "<" as Less | "eq?" as IsSame | "equal?" as IsEqual
            | "set-car!" as SetCar | "make-vector" as MakeVector | "vector-ref" as VectorRef | apply | map | append
            | "call-with-values" as Produce | "with-exception-handler" as Handle
            | "set-cdr!" as SetCdr | "-" as Subtract | "*" as Multiply | "=" as IsEqualNumber | ">=" as IsAtLeast
            | "string=?" as IsSameText | "string-fill!" as FillText;
        /// Each calls its operand: twice, with one pair twice, with two pairs from one place, in a loop, in a
        /// recursion, and again through a continuation.
        driver: Driver ::= "(lambda (f) (f 0) (f '(1)))" as Twice
            | "(lambda (f) (let ((p (cons 0 '()))) (f p) (f p)))" as OnOnePair
            | "(lambda (f) (define (new) (cons 0 '())) (let ((p (new)) (q (new))) (f p) (f q) (f p)))" as OnTwoPairs
            | "(lambda (f) (do ((i 0 (+ i 1))) ((>= i 3)) (f i)))" as Loop
            | "(lambda (f) (let down ((i 2)) (when (> i 0) (down (- i 1)) (f i))))" as Recursion
            | "(lambda (f) (let ((k (call/cc values))) (f k) (if k (k #f))))" as Resume;
        ter: Ternary ::= "vector-set!" as VectorSet | "dynamic-wind" as Wind | "(values substring)" as Indirect3;
        e: Exp ::= x | c | un | bin | ter | "open-output-string" as Nullary
            | (e0 e ...) as App | (un e) as Call1 | (bin e0 e1) as Call2 | (ter e0 e1 e2) as Call3
            | (lambda (x ...) e) binds x in e
            | (lambda x e) as Variadic binds x in e
            | (case-lambda ((x0) e0) (x1 e1)) binds x0 in e0 binds x1 in e1
            | (let ((x e0)) e1) binds x in e1
            | (letrec ((x e0)) e1) binds x in e0, e1
            | (if e0 e1 e2) | (or e0 e1) | (begin e0 e1) | (set! x e)
            | (driver (lambda (x) e0 e ...)) as Drive binds x in e0, e
            | (let* ((x0 (cons e0 e1)) (x1 e2)) e3 e ...) as WithPair binds x0 in e2, e3, e binds x1 in e3, e
            | (un x) as OnVariable | (bin x e) as WithVariable | (when e0 e1 e ...)
            | (guard (x (e0 e1)) e2) binds x in e0, e1;
    }
    state <e>;
    start e => <e>;
    final <_> => outcome read;
}
