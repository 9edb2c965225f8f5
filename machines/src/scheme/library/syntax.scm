;;; Derived forms. Names that start with % are hidden from programs. In a procedure, `%who` is its
;;; name, which it hands to any helper that may refuse an operand.

(define-syntax when
  (syntax-rules () ((_ test form ...) (if test (begin form ...)))))

(define-syntax unless
  (syntax-rules () ((_ test form ...) (if test (begin) (begin form ...)))))

(define-syntax time
  (syntax-rules () ((_ form) form)))

(define-syntax let*-values
  (syntax-rules ()
    ((_ () form ...) (let () form ...))
    ((_ ((names value) binding ...) form ...)
     (call-with-values (lambda () value)
       (lambda names (let*-values (binding ...) form ...))))))

;; Each producer is closed over the outer scope before any name is bound.
(define-syntax let-values
  (syntax-rules ()
    ((_ ((names value) ...) form ...) (%let-values ((names value) ...) () form ...))))

(define-syntax %let-values
  (syntax-rules ()
    ((_ () (binding ...) form ...) (let*-values (binding ...) form ...))
    ((_ ((names value) pending ...) (done ...) form ...)
     (let ((producer (lambda () value)))
       (%let-values (pending ...) (done ... (names (producer))) form ...)))))

(define-syntax delay
  (syntax-rules ()
    ((_ form) (%promise (lambda () (list (list (list form))))))))

(define-syntax delay-force
  (syntax-rules ()
    ((_ form) (%promise (lambda () (%unseal 'delay-force (%tag promise) form))))))

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((name value) ...) form ...) (%parameterize ((name value) ...) () () form ...))))

;; The values are swapped back in the opposite order, since a parameter may be named twice.
(define-syntax %parameterize
  (syntax-rules ()
    ((_ () (in ...) (out ...) form ...)
     (dynamic-wind (lambda () in ... #f) (lambda () form ...) (lambda () out ... #f)))
    ((_ ((name value) pending ...) (in ...) (out ...) form ...)
     (let* ((parameter name) (other (parameter 'parameterize value)))
       (%parameterize (pending ...)
                      (in ... (set! other (parameter 'parameterize 'swap other)))
                      ((set! other (parameter 'parameterize 'swap other)) out ...)
                      form ...)))))

(define-syntax guard
  (syntax-rules (else)
    ((_ (name clause ... (else result ...)) form ...)
     (%guard (lambda () form ...) (lambda (name decline) (cond clause ... (else result ...)))))
    ((_ (name clause ...) form ...)
     (%guard (lambda () form ...) (lambda (name decline) (cond clause ... (else (decline))))))))

;; Runs the forms if the variable passes a type test.
(define-syntax %given
  (syntax-rules ()
    ((_ (test x) form ...) (if (test x) (begin form ...) (%wrong-type %who x)))))

;; Walks one step down a list. The forms may take it apart with `%car` and `%cdr`.
(define-syntax %list-case
  (syntax-rules ()
    ((_ list at-end form ...)
     (if (%end? %who list) at-end (begin form ...)))))

;; Makes a comparison of two operands take any number.
(define-syntax %chain
  (syntax-rules ()
    ((_ compare first others)
     (let next ((a first) (rest others) (holds #t))
       (if (null? rest) holds (next (%car rest) (%cdr rest) (and (compare a (%car rest)) holds)))))))

;; Makes an operation on two operands take any number.
(define-syntax %fold
  (syntax-rules ()
    ((_ combine first others)
     (let next ((total first) (rest others))
       (if (null? rest) total (next (combine total (%car rest)) (%cdr rest)))))))

;; Binds a start and an end within a length, from a list of operands in which they may be left out.
(define-syntax %ranged
  (syntax-rules ()
    ((_ (start end) range length form ...)
     (let* ((limit length)
            (start (if (pair? range) (%car range) 0))
            (rest (if (pair? range) (%cdr range) range))
            (end (if (pair? rest) (%car rest) limit)))
       (when (and (pair? rest) (pair? (%cdr rest))) (%extra-operands (%cdr rest)))
       (%range limit start end)
       form ...))))
