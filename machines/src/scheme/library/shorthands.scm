;;; SRFIs 2, 8 and 26, and two customary names.

(define (1+ n) (+ n 1))
(define (1- n) (- n 1))

(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () form ...) (let () form ...))
    ((_ ((name value))) value)
    ((_ ((value))) value)
    ((_ (name)) name)
    ((_ ((name value) other ...) form ...) (let ((name value)) (and name (and-let* (other ...) form ...))))
    ((_ ((value) other ...) form ...) (and value (and-let* (other ...) form ...)))
    ((_ (name other ...) form ...) (and name (and-let* (other ...) form ...)))))

(define-syntax receive
  (syntax-rules () ((_ names value form ...) (call-with-values (lambda () value) (lambda names form ...)))))

(define-syntax cut (syntax-rules () ((_ operator part ...) (%cut #f () () operator part ...))))
(define-syntax cute (syntax-rules () ((_ operator part ...) (%cut #t () () operator part ...))))

;; The first operand says whether the parts that are no slots are evaluated at once.
(define-syntax %cut
  (syntax-rules (<> <...>)
    ((_ _ (slot ...) (done ...)) (lambda (slot ...) (done ...)))
    ((_ _ (slot ...) (done ...) <...>) (lambda (slot ... . rest) (apply done ... rest)))
    ((_ early (slot ...) (done ...) <> part ...) (%cut early (slot ... x) (done ... x) part ...))
    ((_ #t slots (done ...) form part ...) (let ((x form)) (%cut #t slots (done ... x) part ...)))
    ((_ #f slots (done ...) form part ...) (%cut #f slots (done ... (begin form)) part ...))))
