;;; Sorting, by SRFIs 95 and 132 and by R6RS. All of it is stable.

(define (list-merge less? a b)
  (let next ((a a) (b b))
    (%list-case a b
      (%list-case b a
        (if (less? (%car b) (%car a))
            (cons (%car b) (next a (%cdr b)))
            (cons (%car a) (next (%cdr a) b)))))))

;; Merges neighbouring runs, round after round.
(define (list-sort less? list)
  (define (merge-pairs first rest)
    (if (null? rest)
        (cons first '())
        (let ((merged (list-merge less? first (%car rest))) (more (%cdr rest)))
          (cons merged (if (null? more) '() (merge-pairs (%car more) (%cdr more)))))))
  (let round ((runs (map (lambda (x) (cons x '())) list)))
    (cond ((null? runs) '())
          ((null? (%cdr runs)) (%car runs))
          (else (round (merge-pairs (%car runs) (%cdr runs)))))))

(define (list-sorted? less? list)
  (%list-case list #t
    (let next ((x (%car list)) (rest (%cdr list)))
      (%list-case rest #t (and (not (less? (%car rest) x)) (next (%car rest) (%cdr rest)))))))

(define (list-delete-neighbor-dups same? list)
  (%list-case list '()
    (let next ((x (%car list)) (rest (%cdr list)))
      (%list-case rest (cons x '())
        (if (same? x (%car rest)) (next x (%cdr rest)) (cons x (next (%car rest) (%cdr rest))))))))

;; Puts the elements of a list in a vector from an index on, and gives the index after them.
(define (%put-elements! v start list)
  (%range (vector-length v) start (+ start (%length 'list list)))
  (do ((rest list (%cdr rest)) (i start (+ i 1))) ((null? rest) i)
    (%vector-put! v i (%car rest))))

(define-syntax %start-of (syntax-rules () ((_ range) (if (pair? range) (%car range) 0))))

(define (vector-sort less? v . range) (list->vector (list-sort less? (apply vector->list v range))))

(define (vector-sort! less? v . range)
  (%put-elements! v (%start-of range) (list-sort less? (apply vector->list v range)))
  (begin))

(define (vector-sorted? less? v . range) (list-sorted? less? (apply vector->list v range)))

(define (%merge-ranges less? a b ranges)
  (let ((first (if (> (length ranges) 2) (take ranges 2) ranges)))
    (list-merge less? (apply vector->list a first) (apply vector->list b (drop ranges (length first))))))

(define (vector-merge less? a b . ranges) (list->vector (%merge-ranges less? a b ranges)))

(define (vector-merge! less? to a b . ranges)
  (%put-elements! to (%start-of ranges) (%merge-ranges less? a b (if (pair? ranges) (%cdr ranges) '())))
  (begin))

(define (vector-delete-neighbor-dups same? v . range)
  (list->vector (list-delete-neighbor-dups same? (apply vector->list v range))))

(define (vector-delete-neighbor-dups! same? v . range)
  (%put-elements! v (%start-of range) (list-delete-neighbor-dups same? (apply vector->list v range))))

(define (vector-find-median less? v if-empty . mean) (apply vector-find-median! less? (vector-copy v) if-empty mean))

(define vector-find-median!
  (case-lambda
    ((less? v if-empty) (vector-find-median! less? v if-empty (lambda (a b) (/ (+ a b) 2))))
    ((less? v if-empty mean)
     (vector-sort! less? v)
     (let* ((n (vector-length v)) (middle (quotient n 2)))
       (cond ((= n 0) if-empty)
             ((odd? n) (%vector-get v middle))
             (else (mean (%vector-get v (- middle 1)) (%vector-get v middle))))))))

(define (vector-select! less? v k . range) (vector-ref (apply vector-sort less? v range) k))
(define (vector-separate! less? v k . range) (apply vector-sort! less? v range))

;;; SRFI 95 takes a list, a vector or a string first, and perhaps a procedure that gives each element's key.

(define (%elements who sequence)
  (cond ((vector? sequence) (%vector->list who sequence))
        ((string? sequence) (%string->list who sequence))
        (else sequence)))

(define sorted?
  (case-lambda
    ((sequence less?) (list-sorted? less? (%elements %who sequence)))
    ((sequence less? key) (list-sorted? less? (map key (%elements %who sequence))))))

(define merge
  (case-lambda
    ((a b less?) (list-merge less? a b))
    ((a b less? key) (list-merge (lambda (a b) (less? (key a) (key b))) a b))))

(define sort
  (case-lambda
    ((sequence less?)
     (let ((sorted (list-sort less? (%elements %who sequence))))
       (cond ((vector? sequence) (list->vector sorted))
             ((string? sequence) (list->string sorted))
             (else sorted))))
    ((sequence less? key) (sort sequence (lambda (a b) (less? (key a) (key b)))))))

(define sort!
  (case-lambda
    ((sequence less?)
     (let ((sorted (list-sort less? (%elements %who sequence))))
       (cond ((vector? sequence) (%put-elements! sequence 0 sorted))
             ((string? sequence) (string-copy! sequence 0 (list->string sorted)))
             (else (do ((to sequence (%cdr to)) (from sorted (%cdr from))) ((not (and (pair? to) (pair? from))))
                     (set-car! to (%car from)))))
       sequence))
    ((sequence less? key) (sort! sequence (lambda (a b) (less? (key a) (key b)))))))
