;;; Code that an analysis cannot see. Only an analysis runs this: there `(%perhaps)` goes both ways,
;;; and `(%microseconds)` is any number.

;; Anything that unknown code has: the analysis joins all that is ever assigned.
(define-shared %held #f)

;; What it can name without being given it: what the program's record types define, and a procedure
;; that reads an entry.
(define-shared %lent #f)

(define (%lend x) (set! %lent x))

(define (%unknown . operands)
  (set! %held operands)
  (%outside))

;; A procedure that the program is given need not take the operands that it gets. Any count is wrong for
;; one of these.
(define (%unknown-nullary) #f)
(define (%unknown-unary x) #f)

(define-syntax %any-of
  (syntax-rules ()
    ((_ form) form)
    ((_ form other ...) (if (%perhaps) form (%any-of other ...)))))

(define (%any-list) (let more () (%any-of '() (cons %held (more)))))

;; A handler as `%install` makes one. For a failure it needs no message, since it can make any.
(define (%unknown-handler outer)
  (define (handle) (%with-handler outer %outside))
  (case-lambda
    (() (handle) (%unhandled #f))
    ((object continuable give-up)
     (set! %held object)
     (let ((answer (handle))) (if continuable answer (%unhandled #f))))))

;; The handler is not called in tail position, so a `raise` stays definite although it may have one.
(define (raise object) (%signal object #f) (%unhandled object))

;; Calls a procedure with any operands, perhaps under a handler, and keeps its results.
(define (%call-anyhow procedure)
  (let* ((outer (%handler))
         (results (%with-handler (%any-of outer (%unknown-handler outer))
                                 (lambda () (%apply procedure (%any-list))))))
    (%call-with-values (lambda () results) (lambda all (set! %held all)))
    results))

(define-syntax %any-new-value
  (syntax-rules ()
    ((_) (%any-of (%any-atom) #!eof (begin)
                  %unknown %unknown-nullary %unknown-unary
                  (cons %held %held)
                  (%vector (%microseconds) %held)
                  (%apply %values (%any-list))
                  (%condition %held (%any-list))
                  (delay (%outside))
                  (delay-force (%outside))
                  (%environment '())
                  (%seal (%tag unknown) (list #f))
                  (%tag unknown)))))

(define (%use x)
  (cond ((pair? x) (%any-of (car x) (cdr x) (set-car! x %held) (set-cdr! x %held)))
        ((vector? x) (%any-of (%vector-get x (%microseconds)) (%vector-put! x (%microseconds) %held)))
        ((procedure? x) (%probe x) #f)
        ((error-object? x) (%any-of (error-object-message x) (error-object-irritants x)))
        (else (%probe (lambda ignored (force x))) #f)))

;; Contexts gain nothing in unknown code, which joins all that it has, and they multiply its states. So
;; each of these two does its work through one call, and ends with one call, whoever called it.
(define-shared %probe (lambda (procedure) (%call-and-keep procedure) (%any-held)))
(define-shared %outside (lambda () (%act) (%any-held)))

(define-shared %any-held (lambda () %held))
(define-shared %call-and-keep (lambda (procedure) (%call-anyhow procedure) #f))

;; Does anything with what it has, any number of times. Since it keeps its continuation, it may return
;; again later, or never.
(define-shared %act
  (lambda ()
    (set! %held
          (%any-of (%any-new-value)
                   (%use %held)
                   (let ((lent %lent)) (if (procedure? lent) (begin (%probe lent) #f) lent))
                   (call/cc (lambda (k) k))
                   (dynamic-wind %outside %outside %outside)
                   (raise-continuable %held)
                   (raise %held)))
    (%any-of #f (%outside))))

;; The entries are read anew each time, since the program may assign them.
(define-syntax %entries
  (syntax-rules ()
    ((_ name ...) (%enter (lambda () (%any-of name ...))))))

(define (%enter any-entry)
  (%lend any-entry)
  (let again ()
    (%outside)
    (let* ((entry (any-entry))
           (results (if (procedure? entry) (%call-anyhow entry) entry)))
      (%any-of results (again)))))
