;;; Characters, strings and vectors.

(define-syntax %same-of-kind
  (syntax-rules ()
    ((_ kind? first others)
     (%chain (lambda (a b) (%given (kind? a) (%given (kind? b) (eq? a b)))) first others))))

(define (boolean=? a b . rest) (%same-of-kind boolean? a (cons b rest)))
(define (symbol=? a b . rest) (%same-of-kind symbol? a (cons b rest)))

(define (char>? a . rest) (%chain (lambda (a b) (char<? b a)) a rest))
(define (char<=? a . rest) (%chain (lambda (a b) (not (char<? b a))) a rest))
(define (char>=? a . rest) (%chain (lambda (a b) (not (char<? a b))) a rest))
(define (string>? a . rest) (%chain (lambda (a b) (string<? b a)) a rest))
(define (string<=? a . rest) (%chain (lambda (a b) (not (string<? b a))) a rest))
(define (string>=? a . rest) (%chain (lambda (a b) (not (string<? a b))) a rest))
(define (char=? a . rest) (%chain char=? a rest))
(define (char<? a . rest) (%chain char<? a rest))
(define (string=? a . rest) (%chain string=? a rest))
(define (string<? a . rest) (%chain string<? a rest))

(define (char-ci=? a . rest) (%chain char=? (char-foldcase a) (map char-foldcase rest)))
(define (char-ci<? a . rest) (%chain char<? (char-foldcase a) (map char-foldcase rest)))
(define (char-ci>? a . rest) (%chain char>? (char-foldcase a) (map char-foldcase rest)))
(define (char-ci<=? a . rest) (%chain char<=? (char-foldcase a) (map char-foldcase rest)))
(define (char-ci>=? a . rest) (%chain char>=? (char-foldcase a) (map char-foldcase rest)))
(define (string-ci=? a . rest) (%chain string=? (string-foldcase a) (map string-foldcase rest)))
(define (string-ci<? a . rest) (%chain string<? (string-foldcase a) (map string-foldcase rest)))
(define (string-ci>? a . rest) (%chain string>? (string-foldcase a) (map string-foldcase rest)))
(define (string-ci<=? a . rest) (%chain string<=? (string-foldcase a) (map string-foldcase rest)))
(define (string-ci>=? a . rest) (%chain string>=? (string-foldcase a) (map string-foldcase rest)))

(define make-string (case-lambda ((n) (make-string n #\space)) ((n c) (make-string n c))))
(define (string . chars) (%list->string %who chars))
(define (list->string chars) (%list->string %who chars))

(define (%list->string who chars)
  (let ((s (%string-builder)))
    (let fill ((chars chars))
      (cond ((%end? who chars) s)
            (else (let ((c (%car chars))) (if (char? c) (%string-push! s c) (%wrong-type who c)))
                  (fill (%cdr chars)))))))

(define string-append
  (case-lambda
    ((a b) (string-append a b))
    ((a b c) (string-append (string-append a b) c))
    ((a b c d) (string-append (string-append a b) (string-append c d)))
    (all (if (null? all) (string-copy "") (%join-strings all)))))

;; Joins neighbours, round after round, so that no character is copied often.
(define (%join-strings strings)
  (let round ((strings strings))
    (let ((joined (let join ((first (%car strings)) (rest (%cdr strings)))
                    (if (null? rest)
                        (list (string-append first ""))
                        (let ((more (%cdr rest)))
                          (cons (string-append first (%car rest))
                                (if (null? more) '() (join (%car more) (%cdr more)))))))))
      (if (null? (%cdr joined)) (%car joined) (round joined)))))

(define substring
  (case-lambda
    ((s start end) (substring s start end))
    ((s start) (substring s start (string-length s)))))

(define string-copy
  (case-lambda
    ((s) (string-copy s))
    ((s start) (substring s start))
    ((s start end) (substring s start end))))

(define (%string->list who s)
  (if (string? s)
      (do ((i (- (string-length s) 1) (- i 1)) (chars '() (cons (%string-get s i) chars))) ((< i 0) chars))
      (%wrong-type who s)))

(define string->list
  (case-lambda
    ((s) (%string->list %who s))
    ((s start) (string->list (substring s start)))
    ((s start end) (string->list (substring s start end)))))

(define string-fill!
  (case-lambda
    ((s c) (string-fill! s c 0))
    ((s c start) (string-fill! s c start (string-length s)))
    ((s c start end)
     (substring s start end)
     (%given (char? c) (do ((i start (+ i 1))) ((>= i end)) (string-set! s i c))))))

(define (string-copy! to at from . range)
  (let ((from (apply string-copy from range)))
    (substring to at (+ at (string-length from)))
    (do ((i 0 (+ i 1))) ((= i (string-length from)))
      (string-set! to (+ at i) (%string-get from i)))))

(define string-map
  (case-lambda
    ((f s) (%list->string %who (map f (%string->list %who s))))
    ((f s . others)
     (%list->string %who (apply map f (%string->list %who s) (%each (s others) (%string->list %who s)))))))

(define string-for-each
  (case-lambda
    ((f s) (for-each f (%string->list %who s)))
    ((f s . others) (apply for-each f (%string->list %who s) (%each (s others) (%string->list %who s))))))

(define (string->vector . operands) (list->vector (apply string->list operands)))
(define (vector->string . operands) (list->string (apply vector->list operands)))

(define make-vector (case-lambda ((n) (make-vector n 0)) ((n fill) (make-vector n fill))))

;; A short vector has a literal for its length, against which an analysis can check an index.
(define-syntax %vector-of
  (syntax-rules ()
    ((_ length first (index other) ...) (let ((v (%vector length first))) (%vector-put! v index other) ... v))))

(define vector
  (case-lambda
    (() (%empty-vector))
    ((a) (%vector 1 a))
    ((a b) (%vector-of 2 a (1 b)))
    ((a b c) (%vector-of 3 a (1 b) (2 c)))
    ((a b c d) (%vector-of 4 a (1 b) (2 c) (3 d)))
    ((a b c d e) (%vector-of 5 a (1 b) (2 c) (3 d) (4 e)))
    ((a b c d e f) (%vector-of 6 a (1 b) (2 c) (3 d) (4 e) (5 f)))
    ((a b c d e f g) (%vector-of 7 a (1 b) (2 c) (3 d) (4 e) (5 f) (6 g)))
    ((a b c d e f g h) (%vector-of 8 a (1 b) (2 c) (3 d) (4 e) (5 f) (6 g) (7 h)))
    (elements (list->vector elements))))

(define (list->vector list) (%list-case list (%empty-vector) (%counted-vector (%length %who list) list)))

;; The first element is the fill, so that an analysis sees no value that the list did not have.
(define (%counted-vector count list)
  (let ((v (%vector count (%car list))))
    (let fill ((rest (%cdr list)) (i 1))
      (cond ((pair? rest) (%vector-put! v i (%car rest)) (fill (%cdr rest) (+ i 1)))
            (else v)))))

(define (%vector->list who v)
  (if (vector? v)
      (do ((i (- (vector-length v) 1) (- i 1)) (list '() (cons (%vector-get v i) list))) ((< i 0) list))
      (%wrong-type who v)))

(define vector->list
  (case-lambda
    ((v) (%vector->list %who v))
    ((v start) (vector->list v start (vector-length v)))
    ((v start end)
     (%range (vector-length v) start end)
     (do ((i (- end 1) (- i 1)) (list '() (cons (%vector-get v i) list))) ((< i start) list)))))

(define vector-fill!
  (case-lambda
    ((v x) (%given (vector? v) (do ((i 0 (+ i 1))) ((= i (vector-length v))) (%vector-put! v i x))))
    ((v x start) (vector-fill! v x start (vector-length v)))
    ((v x start end)
     (%range (vector-length v) start end)
     (do ((i start (+ i 1))) ((>= i end)) (%vector-put! v i x)))))

(define vector-copy
  (case-lambda
    ((v) (list->vector (%vector->list %who v)))
    ((v . range) (list->vector (apply vector->list v range)))))

(define (vector-copy! to at from . range)
  (let ((elements (apply vector->list from range)))
    (%range (vector-length to) at (+ at (%length %who elements)))
    (do ((rest elements (%cdr rest)) (i at (+ i 1))) ((null? rest))
      (%vector-put! to i (%car rest)))))

(define (vector-append . vectors)
  (list->vector (apply append (%each (v vectors) (%vector->list %who v)))))

(define vector-map
  (case-lambda
    ((f v) (list->vector (map f (%vector->list %who v))))
    ((f v . others)
     (list->vector (apply map f (%vector->list %who v) (%each (v others) (%vector->list %who v)))))))

(define vector-for-each
  (case-lambda
    ((f v) (%given (vector? v) (do ((i 0 (+ i 1))) ((= i (vector-length v))) (f (%vector-get v i)))))
    ((f v . others) (apply for-each f (%vector->list %who v) (%each (v others) (%vector->list %who v))))))
