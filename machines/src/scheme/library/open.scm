;;; Code that an analysis cannot see. Only an analysis runs this: there `(%perhaps)` goes both ways,
;;; and `(%microseconds)` is any natural number.

;; All that unknown code has. It puts a value in any element, and takes one from any.
(define-shared %pool (%vector (%microseconds) #f))

;; What it can name without being given it: what the program's record types define, a procedure that reads an
;; entry, and its own continuations. To the program, those are like any unknown procedure.
(define-shared %lent (%vector (%microseconds) #f))

(define-syntax %any-element (syntax-rules () ((_ vector) (%vector-get vector (%microseconds)))))
(define-syntax %keep (syntax-rules () ((_ vector x) (%vector-put! vector (%microseconds) x))))
(define-syntax %held (syntax-rules () ((_) (%any-element %pool))))

(define (%lend x) (%keep %lent x))

(define (%unknown . operands)
  (%keep %pool operands)
  (%outside))

;; What a name from an unknown library holds.
(define (%unknown-value) (%outside))

;; A procedure that the program is given need not take the operands that it gets. Any count is wrong for
;; one of these.
(define (%unknown-nullary) #f)
(define (%unknown-unary x) #f)

(define-syntax %any-of
  (syntax-rules ()
    ((_ form) form)
    ((_ form other ...) (if (%perhaps) form (%any-of other ...)))))

(define (%any-list) (let more () (%any-of '() (cons (%held) (more)))))

;; A variable's value is not code of the library, so this error lies at no text of the program.
(define-shared %abort (lambda () (%unhandled #f)))

;; A handler as `%install` makes one. For a failure it needs no message, since it can make any.
(define (%unknown-handler outer)
  (define (handle) (%outside-under outer))
  (case-lambda
    (() (handle) (%abort) #f)
    ((object continuable give-up)
     (%keep %pool object)
     (let ((answer (handle))) (if continuable answer (%abort))))))

;; The handler is not called in tail position, so a `raise` stays definite although it may have one.
(define (raise object) (%signal object #f) (%unhandled object))

;; Calls a procedure with any operands, perhaps under a handler, and keeps its results.
(define (%call-anyhow procedure)
  (let* ((outer (%handler))
         (results (%with-handler (%any-of outer (%unknown-handler outer))
                                 (lambda () (%apply procedure (%any-list))))))
    (%call-with-values (lambda () results) (lambda all (%keep %pool all)))
    results))

(define-syntax %any-new-value
  (syntax-rules ()
    ((_) (%any-of (%any-atom) #!eof (begin)
                  %unknown %unknown-nullary %unknown-unary
                  %input %output %error (open-input-string "") (open-output-string)
                  (begin (set! %input (open-input-string "")) #f)
                  (begin (set! %output (open-output-string)) #f)
                  (begin (set! %error (open-output-string)) #f)
                  (cons (%held) (%held))
                  (%vector (%microseconds) (%held))
                  (%apply %values (%any-list))
                  (%condition (%held) (%any-list))
                  (delay (%outside))
                  (delay-force (%outside))
                  (%environment '() '() #f)
                  (%bytevector (%microseconds) (%any-byte))
                  (%binary (open-input-string "")) (%binary (open-output-string))
                  (%seal (%any-of (%tag file-error) (%tag read-error)) (list (%string-builder)))
                  (%if-mentioned (%hash-tables) (%any-table) #f)
                  (%seal (%tag unknown) (list #f))
                  (%tag unknown)))))

(define (%any-byte) (%char->byte (%string-get (%string-builder) (%microseconds))))

;; A program that names no procedure on hash tables cannot tell one from any other record.
(define (%any-table)
  (%make-table (%any-of eq? equal? string=? %unknown) (%any-of #f %unknown) (%any-of #t #f)))

(define (%use-table table)
  (%any-of (hash-table-set! table (%held) (%held))
           (hash-table-delete! table (%held))
           (hash-table->alist table)
           (hashtable-copy table (%any-of #t #f))
           (hashtable-clear! table)
           (hash-table-equivalence-function table)
           (hash-table-hash-function table)))

(define (%use x)
  (cond ((pair? x) (%any-of (car x) (cdr x) (set-car! x (%held)) (set-cdr! x (%held))))
        ((vector? x) (%any-of (%any-element x) (%keep x (%held))))
        ((bytevector? x) (%byte-put! x (%microseconds) (%any-byte)))
        ((%if-mentioned (%hash-tables) (hash-table? x) #f) (%if-mentioned (%hash-tables) (%use-table x) #f))
        ((procedure? x) (%probe x) #f)
        ((port? x) (close-port x))
        ((error-object? x) (%any-of (error-object-message x) (error-object-irritants x)))
        (else (%probe (lambda ignored (force x))) #f)))

;; Contexts gain nothing in unknown code, which joins all that it has, and they multiply its states. So
;; each of these two does its work through one call, and ends with one call, whoever called it.
(define-shared %probe (lambda (procedure) (%call-and-keep procedure) (%any-held)))
(define-shared %outside (lambda () (%act) (%any-held)))

;; Each place that installs a handler multiplies the states too, and in the library each call is a place.
(define-shared %outside-under (lambda (handler) (%with-handler handler %outside)))

(define-shared %any-held (lambda () (%held)))
(define-shared %call-and-keep (lambda (procedure) (%call-anyhow procedure) #f))

;; As `dynamic-wind`, with unknown code for all three thunks.
(define (%wind-anyhow)
  (let* ((outer %extent) (handler (%handler)) (thunk (lambda () (%outside-under handler))))
    (set! %extent (cons (+ (%depth outer) 1) (cons (cons thunk thunk) outer)))
    (%outside)
    (set! %extent outer)
    #f))

;; Does anything with what it has, any number of times. Since it keeps its continuation, it may return
;; again later, or never.
(define-shared %act
  (lambda ()
    (%keep %pool
           (%any-of (%any-new-value)
                    (%use (%held))
                    (let ((lent (%any-element %lent))) (if (procedure? lent) (begin (%probe lent) #f) lent))
                    (call/cc (lambda (k) (%keep %lent k) #f))
                    (%wind-anyhow)
                    (raise-continuable (%held))
                    (raise (%held))))
    (%any-of #f (%outside))))

;; The entries are read anew each time, since the program may assign them.
(define-syntax %entries
  (syntax-rules ()
    ((_ name ...) (%enter (lambda () (%any-of name ...))))))

(define-syntax %setter
  (syntax-rules () ((_ name) (lambda (value) (set! name value)))))

(define (%enter any-entry)
  (%lend any-entry)
  (let again ()
    (%outside)
    (let* ((entry (any-entry))
           (results (if (procedure? entry) (%call-anyhow entry) entry)))
      (%any-of results (again)))))
