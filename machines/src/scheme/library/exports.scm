;;; The built-in libraries, each with the names that its report or SRFI lists. `(outer inner)` exports a definition
;;; under another name, and `(from library)` all that another exports. An entry starts a line.

((scheme base) * + - ... / < <= = => > >= _ abs and append apply assoc assq assv begin binary-port? boolean=? boolean?
 bytevector bytevector-append bytevector-copy bytevector-copy! bytevector-length bytevector-u8-ref bytevector-u8-set!
 bytevector? caar cadr call-with-current-continuation call-with-port call-with-values call/cc car case cdar cddr cdr
 ceiling char->integer char-ready? char<=? char<? char=? char>=? char>? char? close-input-port close-output-port
 close-port complex? cond cond-expand cons current-error-port current-input-port current-output-port define
 define-record-type define-syntax define-values denominator do dynamic-wind else eof-object eof-object? eq? equal?
 eqv? error error-object-irritants error-object-message error-object? even? exact exact-integer-sqrt exact-integer?
 exact? expt features file-error? floor floor-quotient floor-remainder floor/ flush-output-port for-each gcd
 get-output-bytevector get-output-string guard if include include-ci inexact inexact? input-port-open? input-port?
 integer->char integer? lambda lcm length let let* let*-values let-syntax let-values letrec letrec* letrec-syntax list
 list->string list->vector list-copy list-ref list-set! list-tail list? make-bytevector make-list make-parameter
 make-string make-vector map max member memq memv min modulo negative? newline not null? number->string number?
 numerator odd? open-input-bytevector open-input-string open-output-bytevector open-output-string or output-port-open?
 output-port? pair? parameterize peek-char peek-u8 port? positive? procedure? quasiquote quote quotient raise
 raise-continuable rational? rationalize read-bytevector read-bytevector! read-char read-error? read-line read-string
 read-u8 real? remainder reverse round set! set-car! set-cdr! square string string->list string->number string->symbol
 string->utf8 string->vector string-append string-copy string-copy! string-fill! string-for-each string-length
 string-map string-ref string-set! string<=? string<? string=? string>=? string>? string? substring symbol->string
 symbol=? symbol? syntax-error syntax-rules textual-port? truncate truncate-quotient truncate-remainder truncate/
 u8-ready? unless unquote unquote-splicing utf8->string values vector vector->list vector->string vector-append
 vector-copy vector-copy! vector-fill! vector-for-each vector-length vector-map vector-ref vector-set! vector? when
 with-exception-handler write-bytevector write-char write-string write-u8 zero?)

((scheme case-lambda) case-lambda)

((scheme char) char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase char-foldcase
 char-lower-case? char-numeric? char-upcase char-upper-case? char-whitespace? digit-value string-ci<=? string-ci<?
 string-ci=? string-ci>=? string-ci>? string-downcase string-foldcase string-upcase)

((scheme complex) angle imag-part magnitude make-polar make-rectangular real-part)

((scheme cxr) caaaar caaadr caaar caadar caaddr caadr cadaar cadadr cadar caddar cadddr caddr cdaaar cdaadr cdaar
 cdadar cdaddr cdadr cddaar cddadr cddar cdddar cddddr cdddr)

((scheme eval) environment eval)

((scheme file) call-with-input-file call-with-output-file delete-file file-exists? open-binary-input-file
 open-binary-output-file open-input-file open-output-file with-input-from-file with-output-to-file)

((scheme inexact) acos asin atan cos exp finite? infinite? log nan? sin sqrt tan)

((scheme lazy) delay delay-force force make-promise promise?)

((scheme load) load)

((scheme process-context) command-line emergency-exit exit get-environment-variable get-environment-variables)

((scheme read) read)

((scheme repl) interaction-environment)

((scheme time) current-jiffy current-second jiffies-per-second)

((scheme write) display write write-shared write-simple)

((scheme r5rs) * + - ... / < <= = => > >= _ abs acos and angle append apply asin assoc assq assv atan begin boolean?
 caaaar caaadr caaar caadar caaddr caadr caar cadaar cadadr cadar caddar cadddr caddr cadr
 call-with-current-continuation call-with-input-file call-with-output-file call-with-values car case cdaaar cdaadr
 cdaar cdadar cdaddr cdadr cdar cddaar cddadr cddar cdddar cddddr cdddr cddr cdr ceiling char->integer
 char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase char-lower-case? char-numeric?
 char-ready? char-upcase char-upper-case? char-whitespace? char<=? char<? char=? char>=? char>? char? close-input-port
 close-output-port complex? cond cons cos current-input-port current-output-port define define-syntax delay
 denominator display do dynamic-wind else eof-object? eq? equal? eqv? eval even? exact->inexact exact? exp expt floor
 for-each force gcd if imag-part inexact->exact inexact? input-port? integer->char integer? interaction-environment
 lambda lcm length let let* let-syntax letrec letrec-syntax list list->string list->vector list-ref list-tail list?
 load log magnitude make-polar make-rectangular make-string make-vector map max member memq memv min modulo negative?
 newline not null-environment null? number->string number? numerator odd? open-input-file open-output-file or
 output-port? pair? peek-char positive? procedure? quasiquote quote quotient rational? rationalize read read-char
 real-part real? remainder reverse round scheme-report-environment set! set-car! set-cdr! sin sqrt string string->list
 string->number string->symbol string-append string-ci<=? string-ci<? string-ci=? string-ci>=? string-ci>? string-copy
 string-fill! string-length string-ref string-set! string<=? string<? string=? string>=? string>? string? substring
 symbol->string symbol? syntax-rules tan truncate unquote unquote-splicing values vector vector->list vector-fill!
 vector-length vector-ref vector-set! vector? with-input-from-file with-output-to-file write write-char zero?)

((scheme list) (from (srfi 1)))

((scheme sort) (from (srfi 132)))

((srfi 0) cond-expand)

((srfi 1) (from (scheme cxr)) alist-cons alist-copy alist-delete (alist-delete! alist-delete) any append
 (append! append) append-map (append-map! append-map) append-reverse (append-reverse! append-reverse) assoc assq assv
 break (break! break) caar cadr car car+cdr cdar cddr cdr circular-list circular-list? concatenate
 (concatenate! concatenate) cons cons* count delete (delete! delete) delete-duplicates
 (delete-duplicates! delete-duplicates) dotted-list? drop drop-right (drop-right! drop-right) drop-while eighth every
 fifth filter (filter! filter) filter-map find find-tail first fold fold-right for-each fourth iota last last-pair
 length length+ list list-copy list-index list-ref list-tabulate list= lset-adjoin lset-diff+intersection
 (lset-diff+intersection! lset-diff+intersection) lset-difference (lset-difference! lset-difference) lset-intersection
 (lset-intersection! lset-intersection) lset-union (lset-union! lset-union) lset-xor (lset-xor! lset-xor) lset<= lset=
 make-list map (map! map) (map-in-order map) member memq memv ninth not-pair? null-list? null? pair-fold
 pair-fold-right pair-for-each pair? partition (partition! partition) (proper-list? list?) reduce reduce-right remove
 (remove! remove) reverse (reverse! reverse) second set-car! set-cdr! seventh sixth span (span! span) split-at
 (split-at! split-at) take (take! take) take-right take-while (take-while! take-while) tenth third unfold unfold-right
 unzip1 unzip2 unzip3 unzip4 unzip5 xcons zip)

((srfi 2) and-let*)

((srfi 6) get-output-string open-input-string open-output-string)

((srfi 8) receive)

((srfi 9) define-record-type)

((srfi 11) let*-values let-values)

((srfi 16) case-lambda)

((srfi 23) error)

((srfi 26) <...> <> cut cute)

((srfi 39) make-parameter parameterize)

((srfi 69) alist->hash-table hash hash-by-identity hash-table->alist hash-table-copy hash-table-delete!
 hash-table-equivalence-function hash-table-exists? hash-table-fold hash-table-hash-function hash-table-keys
 hash-table-merge! hash-table-ref hash-table-ref/default hash-table-set! hash-table-size hash-table-update!
 hash-table-update!/default hash-table-values hash-table-walk hash-table? make-hash-table string-ci-hash string-hash)

((srfi 87) => case else)

((srfi 95) merge (merge! merge) sort sort! sorted?)

((srfi 98) get-environment-variable get-environment-variables)

((srfi 132) list-delete-neighbor-dups (list-delete-neighbor-dups! list-delete-neighbor-dups) list-merge
 (list-merge! list-merge) list-sort (list-sort! list-sort) list-sorted? (list-stable-sort list-sort)
 (list-stable-sort! list-sort) vector-delete-neighbor-dups vector-delete-neighbor-dups! vector-find-median
 vector-find-median! vector-merge vector-merge! vector-select! vector-separate! vector-sort vector-sort!
 vector-sorted? (vector-stable-sort vector-sort) (vector-stable-sort! vector-sort!))

((srfi 151) any-bit-set? arithmetic-shift bit-count bit-field bit-field-any?
 bit-field-clear bit-field-every? bit-field-replace bit-field-replace-same bit-field-reverse bit-field-rotate
 bit-field-set bit-set? bit-swap bits bits->list bits->vector bitwise-and bitwise-andc1 bitwise-andc2 bitwise-eqv
 bitwise-fold bitwise-for-each bitwise-if bitwise-ior bitwise-nand bitwise-nor bitwise-not bitwise-orc1 bitwise-orc2
 bitwise-unfold bitwise-xor copy-bit every-bit-set? first-set-bit integer-length list->bits make-bitwise-generator
 vector->bits)

((rnrs) (from (rnrs base)) (from (rnrs control)) (from (rnrs exceptions)) (from (rnrs hashtables))
 (from (rnrs io simple)) (from (rnrs lists)) (from (rnrs programs)) (from (rnrs sorting)) (from (scheme char))
 (from (rnrs files)) (from (rnrs records syntactic)) (bitwise-arithmetic-shift arithmetic-shift) bitwise-and
 bitwise-ior bitwise-not bitwise-xor bytevector-length bytevector-u8-ref bytevector-u8-set! bytevector?
 (call-with-string-output-port call-with-output-string) (condition-irritants error-object-irritants)
 (condition-message error-object-message) (condition? error-object?) error? flush-output-port
 (irritants-condition? error-object?) make-bytevector (message-condition? error-object?)
 (open-string-input-port open-input-string) string->utf8 utf8->string)

((rnrs base) * + - ... / < <= = => > >= _ abs acos and angle append apply asin assert assertion-violation atan begin
 boolean=? boolean? caaaar caaadr caaar caadar caaddr caadr caar cadaar cadadr cadar caddar cadddr caddr cadr
 call-with-current-continuation call-with-values call/cc car case cdaaar cdaadr cdaar cdadar cdaddr cdadr cdar cddaar
 cddadr cddar cdddar cddddr cdddr cddr cdr ceiling char->integer char<=? char<? char=? char>=? char>? char? complex?
 cond cons cos define define-syntax denominator div div-and-mod div0 div0-and-mod0 dynamic-wind else eq? equal? eqv?
 (error %%error) even? exact exact-integer-sqrt exact? exp expt finite? floor for-each gcd if imag-part inexact
 inexact? infinite? integer->char integer-valued? integer? lambda lcm length let let* let*-values let-syntax
 let-values letrec letrec* letrec-syntax list list->string list->vector list-ref list-tail list? log magnitude
 make-polar make-rectangular make-string make-vector map max min mod mod0 nan? negative? not null? number->string
 number? numerator odd? or pair? positive? procedure? quasiquote quote rational-valued? rational? rationalize
 real-part real-valued? real? reverse round set! sin sqrt string string->list string->number string->symbol
 string-append string-copy string-for-each string-length string-ref string<=? string<? string=? string>=? string>?
 string? substring symbol->string symbol=? symbol? syntax-rules tan truncate unquote unquote-splicing values vector
 vector->list vector-fill! vector-for-each vector-length vector-map vector-ref vector-set! vector? zero?)

((rnrs control) case-lambda do unless when)

((rnrs exceptions) => else guard raise raise-continuable with-exception-handler)

((rnrs files) delete-file file-exists?)

((rnrs hashtables) equal-hash hashtable-clear! hashtable-contains? hashtable-copy hashtable-delete! hashtable-entries
 hashtable-equivalence-function hashtable-hash-function hashtable-keys hashtable-mutable? hashtable-ref hashtable-set!
 hashtable-size hashtable-update! hashtable? make-eq-hashtable make-eqv-hashtable make-hashtable string-ci-hash
 string-hash symbol-hash)

((rnrs io simple) call-with-input-file call-with-output-file close-input-port close-output-port current-error-port
 current-input-port current-output-port display eof-object eof-object? input-port? newline open-input-file
 open-output-file output-port? peek-char read read-char with-input-from-file with-output-to-file write write-char)

((rnrs lists) assoc assp assq assv cons* exists filter find fold-left fold-right for-all member memp memq memv
 partition (remove %%remove) remp remq remv)

((rnrs mutable-pairs) set-car! set-cdr!)

((rnrs mutable-strings) string-fill! string-set!)

((rnrs programs) command-line exit)

((rnrs r5rs) delay exact->inexact force inexact->exact modulo null-environment quotient remainder
 scheme-report-environment)

((rnrs records syntactic) (define-record-type %%define-record-type))

((rnrs sorting) list-sort vector-sort vector-sort!)
