;;; What R6RS's base and lists have beyond R7RS and SRFI 1. A name with `%%` is exported without that, in place of theirs.

(define (%%error who message . irritants) (raise (%condition message irritants)))
(define (assertion-violation who message . irritants) (raise (%condition message irritants)))

(define (real-valued? x) (and (number? x) (zero? (imag-part x))))
(define (rational-valued? x) (and (real-valued? x) (rational? (real-part x))))
(define (integer-valued? x) (and (real-valued? x) (integer? (real-part x))))

(define (div x y)
  (cond ((and (exact-integer? x) (exact-integer? y)) (quotient (- x (modulo x (abs y))) y))
        ((< y 0) (ceiling (/ x y)))
        (else (floor (/ x y)))))

(define (mod x y) (if (and (exact-integer? x) (exact-integer? y)) (modulo x (abs y)) (- x (* y (div x y)))))
(define (div-and-mod x y) (values (div x y) (mod x y)))
(define (div0 x y) (div (+ x (/ (abs y) 2)) y))
(define (mod0 x y) (- x (* y (div0 x y))))
(define (div0-and-mod0 x y) (values (div0 x y) (mod0 x y)))

(define exists any)
(define for-all every)
(define (memp wanted? list) (find-tail wanted? list))
(define (assp wanted? alist) (find (lambda (entry) (wanted? (car entry))) alist))
(define (remp drop? list) (%those (x list) (not (drop? x))))
(define (%%remove x list) (%those (y list) (not (equal? x y))))
(define (remv x list) (%those (y list) (not (eqv? x y))))
(define (remq x list) (%those (y list) (not (eq? x y))))
