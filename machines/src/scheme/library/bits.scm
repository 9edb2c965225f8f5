;;; SRFI 151, on the bits of integers.

(define (bitwise-eqv . all) (%fold (lambda (a b) (bitwise-not (bitwise-xor a b))) -1 all))
(define (bitwise-nand a b) (bitwise-not (bitwise-and a b)))
(define (bitwise-nor a b) (bitwise-not (bitwise-ior a b)))
(define (bitwise-andc1 a b) (bitwise-and (bitwise-not a) b))
(define (bitwise-andc2 a b) (bitwise-and a (bitwise-not b)))
(define (bitwise-orc1 a b) (bitwise-ior (bitwise-not a) b))
(define (bitwise-orc2 a b) (bitwise-ior a (bitwise-not b)))
(define (bitwise-if mask a b) (bitwise-ior (bitwise-and mask a) (bitwise-andc1 mask b)))

;; The bits that differ from the sign, as a string.
(define (%binary-digits n) (number->string (if (< n 0) (bitwise-not n) (bitwise-ior n 0)) 2))

(define (integer-length n) (%given (exact-integer? n) (if (<= -1 n 0) 0 (string-length (%binary-digits n)))))

(define (bit-count n)
  (%given (exact-integer? n) (count (lambda (c) (char=? c #\1)) (string->list (%binary-digits n)))))

(define (first-set-bit n) (if (= n 0) -1 (- (integer-length (bitwise-xor n (- n 1))) 1)))
(define (any-bit-set? bits n) (not (= 0 (bitwise-and bits n))))
(define (every-bit-set? bits n) (= bits (bitwise-and bits n)))
(define (bit-set? index n) (%given (%natural? index) (odd? (arithmetic-shift n (- index)))))
(define (copy-bit index n is-set) (bit-field-replace n (if is-set 1 0) index (+ index 1)))
(define (bit-swap i j n) (copy-bit j (copy-bit i n (bit-set? j n)) (bit-set? i n)))

(define (%field-mask start end)
  (if (<= 0 start end) (- (arithmetic-shift 1 end) (arithmetic-shift 1 start)) (%out-of-range end)))

(define (bit-field n start end) (arithmetic-shift (bitwise-and n (%field-mask start end)) (- start)))
(define (bit-field-any? n start end) (any-bit-set? (%field-mask start end) n))
(define (bit-field-every? n start end) (every-bit-set? (%field-mask start end) n))
(define (bit-field-clear n start end) (bitwise-andc2 n (%field-mask start end)))
(define (bit-field-set n start end) (bitwise-ior n (%field-mask start end)))
(define (bit-field-replace n new start end) (bit-field-replace-same n (arithmetic-shift new start) start end))
(define (bit-field-replace-same n new start end) (bitwise-if (%field-mask start end) new n))

(define (bit-field-rotate n by start end)
  (let* ((field (bit-field n start end)) (width (- end start)) (by (if (= width 0) 0 (modulo by width))))
    (bit-field-replace n (bitwise-ior (arithmetic-shift field by) (arithmetic-shift field (- by width))) start end)))

(define (bit-field-reverse n start end)
  (bit-field-replace n (list->bits (reverse (bits->list (bit-field n start end) (- end start)))) start end))

(define bits->list
  (case-lambda
    ((n) (bits->list n (integer-length n)))
    ((n count) (list-tabulate count (lambda (index) (bit-set? index n))))))

(define (list->bits list) (fold-right (lambda (is-set n) (+ n n (if is-set 1 0))) 0 list))
(define (bits . list) (list->bits list))
(define (bits->vector n . count) (list->vector (apply bits->list n count)))
(define (vector->bits v) (list->bits (%vector->list %who v)))
(define (bitwise-fold f seed n) (fold f seed (bits->list n)))
(define (bitwise-for-each f n) (for-each f (bits->list n)))
(define (bitwise-unfold done? element step seed) (list->bits (unfold done? element step seed)))

(define (make-bitwise-generator n)
  (lambda () (let ((is-set (odd? n))) (set! n (arithmetic-shift n -1)) is-set)))
