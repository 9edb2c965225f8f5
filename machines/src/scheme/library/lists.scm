;;; Pairs and lists.
;;;
;;; A call whose operands can be counted goes straight to its clause, or to the table's primitive.
;;; An analysis keeps apart the program's calls of a procedure here, but not the library's own. So where
;;; one call would use a helper for two purposes, the helper is a macro.

(define (caaar x) (car (caar x)))
(define (caadr x) (car (cadr x)))
(define (cadar x) (car (cdar x)))
(define (caddr x) (car (cddr x)))
(define (cdaar x) (cdr (caar x)))
(define (cdadr x) (cdr (cadr x)))
(define (cddar x) (cdr (cdar x)))
(define (cdddr x) (cdr (cddr x)))
(define (caaaar x) (caar (caar x)))
(define (caaadr x) (caar (cadr x)))
(define (caadar x) (caar (cdar x)))
(define (caaddr x) (caar (cddr x)))
(define (cadaar x) (cadr (caar x)))
(define (cadadr x) (cadr (cadr x)))
(define (caddar x) (cadr (cdar x)))
(define (cadddr x) (cadr (cddr x)))
(define (cdaaar x) (cdar (caar x)))
(define (cdaadr x) (cdar (cadr x)))
(define (cdadar x) (cdar (cdar x)))
(define (cdaddr x) (cdar (cddr x)))
(define (cddaar x) (cddr (caar x)))
(define (cddadr x) (cddr (cadr x)))
(define (cdddar x) (cddr (cdar x)))
(define (cddddr x) (cddr (cddr x)))

;; A short list has a `cons` for each element, so that an analysis keeps its elements apart.
(define-syntax %conses
  (syntax-rules () ((_) '()) ((_ first other ...) (cons first (%conses other ...)))))

(define list
  (case-lambda
    (() '()) ((a) (%conses a)) ((a b) (%conses a b)) ((a b c) (%conses a b c)) ((a b c d) (%conses a b c d))
    ((a b c d e) (%conses a b c d e))
    ((a b c d e f) (%conses a b c d e f))
    ((a b c d e f g) (%conses a b c d e f g))
    ((a b c d e f g h) (%conses a b c d e f g h))
    ((a b c d e f g h i) (%conses a b c d e f g h i))
    ((a b c d e f g h i j) (%conses a b c d e f g h i j))
    (elements elements)))

(define (list? x)
  (let race ((fast x) (slow x))
    (if (pair? fast)
        (let ((fast (%cdr fast)))
          (if (and (pair? fast) (pair? slow))
              (and (not (eq? (%cdr fast) (%cdr slow))) (race (%cdr fast) (%cdr slow)))
              (null? fast)))
        (null? fast))))

(define (length list) (%length %who list))

(define (%length who list)
  (do ((rest list (%cdr rest)) (n 0 (+ n 1))) ((%end? who rest) n)))

(define append
  (case-lambda
    (() '())
    ((a) a)
    ((a b) (let copy ((a a)) (%list-case a b (cons (%car a) (copy (%cdr a))))))
    ((a b c) (append a (append b c)))
    ((a . lists)
     (let join ((a a) (lists lists))
       (if (null? lists) a (append a (join (%car lists) (%cdr lists))))))))

(define (reverse list)
  (let turn ((list list) (turned '()))
    (%list-case list turned (turn (%cdr list) (cons (%car list) turned)))))

(define-syntax %drop
  (syntax-rules ()
    ((_ whole count)
     (%given (%natural? count)
       (let drop ((list whole) (k count))
         (if (= k 0) list (%given (pair? list) (drop (%cdr list) (- k 1)))))))))

(define (list-tail list k) (%drop list k))
(define (list-ref list k) (let ((rest (%drop list k))) (%given (pair? rest) (%car rest))))
(define (list-set! list k x) (let ((rest (%drop list k))) (%given (pair? rest) (set-car! rest x))))

(define (list-copy list)
  (let copy ((list list))
    (if (pair? list) (cons (%car list) (copy (%cdr list))) list)))

(define make-list
  (case-lambda
    ((n) (make-list n 0))
    ((n fill) (%given (%natural? n) (do ((n n (- n 1)) (list '() (cons fill list))) ((<= n 0) list))))))

(define-syntax %member
  (syntax-rules ()
    ((_ same? x list)
     (let search ((rest list))
       (%list-case rest #f (if (same? x (%car rest)) rest (search (%cdr rest))))))))

(define (memq x list) (%member eq? x list))
(define (memv x list) (%member eqv? x list))
(define member
  (case-lambda
    ((x list) (%member equal? x list))
    ((x list same?) (%member same? x list))))

(define-syntax %assoc
  (syntax-rules ()
    ((_ same? key list)
     (let search ((rest list))
       (%list-case rest #f
         (let ((entry (%car rest)))
           (cond ((not (pair? entry)) (%wrong-type %who entry))
                 ((same? key (%car entry)) entry)
                 (else (search (%cdr rest))))))))))

(define (assq key list) (%assoc eq? key list))
(define (assv key list) (%assoc eqv? key list))
(define assoc
  (case-lambda
    ((key list) (%assoc equal? key list))
    ((key list same?) (%assoc same? key list))))

;; The first elements of the lists, or #f if one of them has ended.
(define-syntax %heads
  (syntax-rules ()
    ((_ all)
     (let next ((lists all))
       (if (null? lists)
           '()
           (let ((list (%car lists)))
             (%list-case list #f
               (let ((others (next (%cdr lists))))
                 (and others (cons (%car list) others))))))))))

;; The values of a form for each element of a proper list.
(define-syntax %each
  (syntax-rules ()
    ((_ (x list) form)
     (let next ((rest list))
       (if (pair? rest) (cons (let ((x (%car rest))) form) (next (%cdr rest))) '())))))

(define (%tails lists) (%each (list lists) (if (pair? list) (%cdr list) list)))

(define map
  (case-lambda
    ((f a)
     (let next ((a a))
       (%list-case a '() (cons (f (%car a)) (next (%cdr a))))))
    ((f a b)
     (let next ((a a) (b b))
       (%list-case a '()
         (%list-case b '() (cons (f (%car a) (%car b)) (next (%cdr a) (%cdr b)))))))
    ((f a b c)
     (let next ((a a) (b b) (c c))
       (%list-case a '()
         (%list-case b '()
           (%list-case c '()
             (cons (f (%car a) (%car b) (%car c)) (next (%cdr a) (%cdr b) (%cdr c))))))))
    ((f a . others)
     (let next ((lists (cons a others)))
       (let ((heads (%heads lists)))
         (if heads (cons (apply f heads) (next (%tails lists))) '()))))))

(define for-each
  (case-lambda
    ((f a)
     (let next ((a a))
       (%list-case a (begin) (f (%car a)) (next (%cdr a)))))
    ((f a b)
     (let next ((a a) (b b))
       (%list-case a (begin)
         (%list-case b (begin) (f (%car a) (%car b)) (next (%cdr a) (%cdr b))))))
    ((f a b c)
     (let next ((a a) (b b) (c c))
       (%list-case a (begin)
         (%list-case b (begin)
           (%list-case c (begin) (f (%car a) (%car b) (%car c)) (next (%cdr a) (%cdr b) (%cdr c)))))))
    ((f a . others)
     (let next ((lists (cons a others)))
       (let ((heads (%heads lists)))
         (when heads (apply f heads) (next (%tails lists))))))))

;; Makes the pair or vector `shell` a copy of `datum`, for a datum label.
(define (%fill-shell! shell datum)
  (cond ((pair? shell) (set-car! shell (car datum)) (set-cdr! shell (cdr datum)))
        (else (vector-copy! shell 0 datum))))
