;;; Control: continuations that wind, exceptions, parameters and promises.

(define (void . ignored) (begin))

;; `%apply` takes the list first, and an analysis keeps the operands after it apart. It mixes those in the
;; list, so the first few are taken out: one for each `_`.
(define-syntax %spread
  (syntax-rules ()
    ((_ f list () a ...) (%apply f list a ...))
    ((_ f list (_ . more) a ...)
     (%list-case list (f a ...)
       (let ((next (%car list)) (rest (%cdr list))) (%spread f rest more a ... next))))))

(define apply
  (case-lambda
    ((f list) (%spread f list (_ _ _ _ _)))
    ((f a list) (%spread f list (_ _ _ _) a))
    ((f a b list) (%spread f list (_ _ _) a b))
    ((f a b c list) (%spread f list (_ _) a b c))
    ((f a b c d list) (%spread f list (_) a b c d))
    ((f a . rest)
     (apply f (let spread ((a a) (rest rest))
                (if (null? rest) a (cons a (spread (%car rest) (%cdr rest)))))))))

(define values
  (case-lambda
    ((a) a) (() (%values)) ((a b) (%values a b)) ((a b c) (%values a b c))
    ((a b c d) (%values a b c d)) ((a b c d e) (%values a b c d e)) ((a b c d e f) (%values a b c d e f))
    (all (%apply %values all))))

(define (call-with-values producer consumer) (%call-with-values producer consumer))

;;; Winding. An extent is a list of its depth, its two thunks and the extent around it.

(define-shared %extent '())

(define (dynamic-wind before thunk after)
  (before)
  (let* ((outer %extent)
         (handler (%handler))
         (thunks (cons (lambda () (%with-handler handler before)) (lambda () (%with-handler handler after)))))
    (set! %extent (cons (+ (%depth outer) 1) (cons thunks outer)))
    (let ((results (thunk)))
      (set! %extent outer)
      (after)
      results)))

(define (%depth extent) (if (null? extent) 0 (%car extent)))

(define (%wind-to target)
  (let travel ((target target))
    (let ((here %extent))
      (cond ((eq? here target))
            ((and (pair? here) (>= (%car here) (%depth target)))
             (set! %extent (%cdr (%cdr here)))
             ((%cdr (%car (%cdr here))))
             (travel target))
            ((pair? target)
             (travel (%cdr (%cdr target)))
             ((%car (%car (%cdr target))))
             (set! %extent target))))))

(define-syntax %capture
  (syntax-rules ()
    ((_ receiver)
     (%if-mentioned (dynamic-wind with-input-from-file with-output-to-file)
       (let ((extent %extent))
         (%call/cc (lambda (k)
                     (receiver (%continuation
                                (case-lambda
                                  ((x) (%wind-to extent) (k x))
                                  (results (%wind-to extent) (apply k results))))))))
       (%call/cc receiver)))))

(define (call-with-current-continuation receiver) (%capture receiver))
(define (call/cc receiver) (%capture receiver))

;;; Exceptions. When a primitive fails, the table calls the innermost handler with a message, and 0 if a file is
;;; at fault or 1 if `read`'s text is. It takes a return to mean that nobody wants it.
;;; `raise` calls it with the object, whether it may return, and
;;; what to do if nobody wants it. So an error that every `guard` declines lies where it arose.

;; A handler that must not return, and does, is the fault of whoever installed it. So the error is raised there.
(define (%install handler thunk)
  (%call/cc
   (lambda (return)
     (error "an exception handler returned; it was given"
            (%call/cc (lambda (complain) (return (%with-handler (%adapt handler (%handler) complain) thunk))))))))

(define (%adapt handler outer complain)
  (define (handle object continuable give-up)
    (let ((result (%with-handler outer (lambda () (handler object give-up)))))
      (if continuable result (complain object))))
  (case-lambda
    ((message) (%call/cc (lambda (give-up) (handle (%condition message '()) #f give-up))))
    ((message kind)
     (%call/cc (lambda (give-up)
                 (handle (%seal (if (= kind 0) (%tag file-error) (%tag read-error)) (list message)) #f give-up))))
    ((object continuable give-up) (handle object continuable give-up))))

(define (with-exception-handler handler thunk)
  (%install (lambda (object give-up) (handler object)) thunk))

(define (%signal object continuable)
  (let ((handler (%handler)))
    (if handler (handler object continuable (lambda () (%unhandled object))) (%unhandled object))))

(define (raise object) (%signal object #f))
(define (raise-continuable object) (%signal object #t))

(define error
  (case-lambda
    ((message) (raise (%condition message '())))
    ((message a) (raise (%condition message (list a))))
    ((message . irritants) (raise (%condition message irritants)))
    (() (error "error"))))

(define (assert holds . ignored) (if holds #t (error "assertion failed")))

(define (%condition message irritants) (%seal (%tag error) (cons message irritants)))
(define (file-error? x) (%is? (%tag file-error) x))
(define (read-error? x) (%is? (%tag read-error) x))
(define (error-object? x) (or (%is? (%tag error) x) (%is? (%tag file-error) x) (%is? (%tag read-error) x)))
(define (error? x) (error-object? x))

(define-syntax %condition-parts
  (syntax-rules ()
    ((_ x)
     (cond ((%is? (%tag file-error) x) (%unseal %who (%tag file-error) x))
           ((%is? (%tag read-error) x) (%unseal %who (%tag read-error) x))
           (else (%unseal %who (%tag error) x))))))

(define (error-object-message x) (car (%condition-parts x)))
(define (error-object-irritants x) (cdr (%condition-parts x)))

;; The clauses run in the continuation of the `guard`. If they decline, the object is raised
;; again from inside the handler.
(define (%guard body clauses)
  ((%capture
    (lambda (leave)
      (let ((results
             (%install
              (lambda (object give-up)
                (%capture
                 (lambda (return)
                   (leave (lambda () (clauses object (lambda () (return #f)))))))
                (let ((outer (%handler))) (if outer (outer object #t give-up) (give-up))))
              body)))
        (lambda () results))))))

;;; A parameter also answers the two requests that `parameterize` makes.

(define-syntax %if-parameterizing
  (syntax-rules ()
    ((_ request form) (if (eq? request 'parameterize) form (error "a parameter takes no arguments")))))

(define make-parameter
  (case-lambda
    ((value) (make-parameter value (lambda (x) x)))
    ((value convert)
     (let ((value (convert value)))
       (case-lambda
         (() value)
         ((request x) (%if-parameterizing request (convert x)))
         ((request swap new) (%if-parameterizing request (let ((old value)) (set! value new) old))))))))

;;; A promise is the holder of a box with its state: its value in a list, or else a thunk. The thunk
;;; gives the holder of another promise, and from then on the two promises share one state.

(define (%promise state) (%seal (%tag promise) (cons (cons state '()) '())))
(define (promise? x) (%is? (%tag promise) x))
(define (make-promise x) (if (%is? (%tag promise) x) x (%promise (list x))))

(define (force promise)
  (if (%is? (%tag promise) promise)
      (let ((holder (%unseal %who (%tag promise) promise)))
        (let advance ()
          (let ((state (car (car holder))))
            (if (pair? state)
                (car state)
                (let* ((other (state)) (box (car holder)))
                  (unless (pair? (car box))
                    (set-car! box (car (car other)))
                    (set-car! other box))
                  (advance))))))
      promise))
