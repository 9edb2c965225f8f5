;;; Numbers. The primitives take a fixed number of operands; these take the other counts.

(define +
  (case-lambda
    ((a b) (+ a b)) (() 0) ((a) (%given (number? a) a)) ((a b c) (+ (+ a b) c))
    ((a . rest) (%fold + a rest))))

(define *
  (case-lambda
    ((a b) (* a b)) (() 1) ((a) (%given (number? a) a)) ((a b c) (* (* a b) c))
    ((a . rest) (%fold * a rest))))

(define -
  (case-lambda
    ((a b) (- a b)) ((a) (%- a)) ((a b c) (- (- a b) c))
    ((a . rest) (%fold - a rest))))

(define / (case-lambda ((a b) (/ a b)) ((a) (/ 1 a)) ((a . rest) (%fold / a rest))))

(define = (case-lambda ((a b) (= a b)) ((a . rest) (%chain = a rest))))
(define < (case-lambda ((a b) (< a b)) ((a . rest) (%chain < a rest))))
(define > (case-lambda ((a b) (> a b)) ((a . rest) (%chain > a rest))))
(define <= (case-lambda ((a b) (<= a b)) ((a . rest) (%chain <= a rest))))
(define >= (case-lambda ((a b) (>= a b)) ((a . rest) (%chain >= a rest))))

(define (max a . rest) (%fold max (max a a) rest))
(define (min a . rest) (%fold min (min a a) rest))
(define (gcd . all) (%fold gcd 0 all))
(define (lcm . all) (%fold lcm 1 all))
(define (bitwise-and . all) (%fold bitwise-and -1 all))
(define (bitwise-ior . all) (%fold bitwise-ior 0 all))
(define (bitwise-xor . all) (%fold bitwise-xor 0 all))
(define (bitwise-not n) (bitwise-xor n -1))

(define (complex? x) (number? x))
(define (infinite? n) (or (= (abs (real-part n)) +inf.0) (= (abs (imag-part n)) +inf.0)))
(define (exact n) (inexact->exact n))
(define (inexact n) (exact->inexact n))
(define (add1 n) (+ n 1))
(define (sub1 n) (- n 1))
(define (square n) (* n n))
(define atan (case-lambda ((n) (atan n)) ((y x) (%atan y x))))
(define log (case-lambda ((n) (log n)) ((n base) (/ (log n) (log base)))))

(define (truncate-quotient a b) (quotient a b))
(define (truncate-remainder a b) (remainder a b))
(define (truncate/ a b) (values (quotient a b) (remainder a b)))
(define (floor-quotient a b) (quotient (- a (modulo a b)) b))
(define (floor-remainder a b) (modulo a b))
(define (floor/ a b) (values (floor-quotient a b) (modulo a b)))

(define (exact-integer-sqrt n)
  (%given (exact-integer? n) (let ((root (%exact-integer-sqrt n))) (values root (- n (* root root))))))

;; The simplest rational in an interval has the interval's common continued fraction.
(define (rationalize x tolerance)
  (define (simplest low high)
    (let ((whole (floor low)))
      (cond ((= whole low) whole)
            ((< whole (floor high)) (+ whole 1))
            (else (+ whole (/ (simplest (/ (- high whole)) (/ (- low whole)))))))))
  (cond ((not (finite? tolerance)) (if (and (finite? x) (infinite? tolerance)) 0.0 +nan.0))
        ((not (finite? x)) x)
        (else
         (let* ((low (- (exact x) (abs (exact tolerance))))
                (high (+ (exact x) (abs (exact tolerance))))
                (result (cond ((> low 0) (simplest low high))
                              ((< high 0) (- (simplest (- high) (- low))))
                              (else 0))))
           (if (and (exact? x) (exact? tolerance)) result (inexact result))))))

(define number->string
  (case-lambda ((n) (number->string n)) ((n radix) (%number->string n radix))))

(define string->number
  (case-lambda ((s) (string->number s)) ((s radix) (%string->number s radix))))

(define random (case-lambda ((limit) (random limit)) (() (random 1.0))))

(define (->fl n) (exact->inexact n))
(define fl+ (case-lambda ((a b) (+ a b)) (() 0.0) ((a . rest) (%fold + a rest))))
(define fl* (case-lambda ((a b) (* a b)) (() 1.0) ((a . rest) (%fold * a rest))))
(define fl- (case-lambda ((a b) (- a b)) ((a) (- a)) ((a . rest) (%fold - a rest))))
(define fl/ (case-lambda ((a b) (/ a b)) ((a) (/ a)) ((a . rest) (%fold / a rest))))
(define fl= (case-lambda ((a b) (= a b)) ((a . rest) (%chain = a rest))))
(define fl< (case-lambda ((a b) (< a b)) ((a . rest) (%chain < a rest))))
(define fl> (case-lambda ((a b) (> a b)) ((a . rest) (%chain > a rest))))
(define fl<= (case-lambda ((a b) (<= a b)) ((a . rest) (%chain <= a rest))))
(define fl>= (case-lambda ((a b) (>= a b)) ((a . rest) (%chain >= a rest))))
(define (flsin x) (sin x))
(define (flcos x) (cos x))
(define (flatan x) (atan x))
