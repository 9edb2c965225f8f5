;;; R5RS 4.1: primitive expressions
(define width 12) width ;=> 12
(list 'a ''a '#(1 (2)) '() '(1 . (2 . 3)) "s" #\c #t) ;=> (a (quote a) #(1 (2)) () (1 2 . 3) "s" #\c #t)
((if #f - *) 6 7) ;=> 42
((lambda all all) 1 2 3) ;=> (1 2 3)
((lambda (a b . rest) (list a b rest)) 1 2) ;=> (1 2 ())
((λ (a . rest) rest) 1 2 3) ;=> (2 3)
((lambda (a) a)) ;=> error
((lambda (a) a) 1 2) ;=> error
((lambda (a b . rest) a) 1) ;=> error
(5 1) ;=> error
(list (if '() 1 2) (if 0 1 2) (if #f 1 2)) ;=> (1 1 2)
(define n 1) (set! n (+ n 1)) n ;=> 2
(set! nowhere 1) ;=> error
(if #t 1 nowhere) ;=> 1
(nowhere) ;=> error
(define log '()) (define (note x) (set! log (cons x log)) x) (list (note 1) (note 2) (note 3)) log ;=> (3 2 1)

;;; R5RS 4.2: derived expressions
(cond ((> 1 2) 'a) ((< 1 2) 'b) (else 'c)) ;=> b
(cond ((assv 2 '((1 . a) (2 . b))) => cdr) (else 'none)) ;=> b
(cond (#f 1) ((memq 'b '(a b c)))) ;=> (b c)
(let ((else #f)) (cond (else 1) (#t 2))) ;=> 2
(let ((=> #f)) (cond (#t => 'fine))) ;=> fine
(map (lambda (k) (case k ((1 2) 'low) ((a #\b ()) 'other) (else 'none))) '(2 a #\b () 9)) ;=> (low other other other none)
(case 4 ((4) => -) (else => list)) ;=> -4
(list (and) (and 1 2) (and 1 #f (car 0)) (or) (or #f 2) (or 1 (car 0))) ;=> (#t 2 #f #f 2 1)
(let ((a 1) (b 2)) (let ((a b) (b a)) (list a b))) ;=> (2 1)
(let* ((a 1) (a (+ a 1)) (b (* a 10))) (list a b)) ;=> (2 20)
(letrec ((e? (lambda (n) (or (= n 0) (o? (- n 1))))) (o? (lambda (n) (and (> n 0) (e? (- n 1)))))) (e? 101)) ;=> #f
(letrec* ((a 2) (b (* a a))) (list a b)) ;=> (2 4)
(let loop ((i 0) (all '())) (if (= i 3) all (loop (+ i 1) (cons i all)))) ;=> (2 1 0)
(define (loop) 'outer) (let loop ((x (loop))) x) ;=> outer
(do ((v (make-vector 3 0)) (i 0 (+ i 1))) ((= i 3) v) (vector-set! v i (* i i))) ;=> #(0 1 4)
(map (lambda (f) (f)) (do ((i 0 (+ i 1)) (fs '() (cons (lambda () i) fs))) ((= i 3) fs))) ;=> (2 1 0)
(list (when 1 2 3) (unless #f 4 5)) ;=> (3 5)
(let ([a 1] [b 2]) [+ a b]) ;=> 3
`(1 ,(+ 1 1) ,@(list 3 4) . ,(+ 2 3)) ;=> (1 2 3 4 . 5)
`#(a ,@'(b c) ,(car '(d))) ;=> #(a b c d)
`(,@'() . tail) ;=> tail
(let ((x 'y)) `(a `(b ,(c ,x) ,,x))) ;=> (a (quasiquote (b (unquote (c y)) (unquote y))))
(let ((cons list) (append 0)) `(1 ,@'(2) ,3)) ;=> (1 2 3)
(let ((unquote 1)) `(,x)) ;=> ((unquote x))

;;; R5RS 5: program structure
(define (f) (define a 1) (define (g) (+ a b)) (define b 2) (g)) (f) ;=> 3
(define (f) (begin (define a 1) (define b 2)) (+ a b)) (f) ;=> 3
(define (f x) (define x 2) x) (f 1) ;=> 2
(define (f) 1) (define first (f)) (define (f) 2) (list first (f)) ;=> (1 2)
(define old car) (define (car x) (list (old x))) (car '(1)) ;=> (1)
(define before (length '(1))) (define (length x) 'mine) (list before (length 0)) ;=> (1 mine)
(define (cdr x) 'mine) (list (cadr '(1 2)) (map - '(1 2))) ;=> (2 (-1 -2))
(define a b) (define b 1) a ;=> error
(define (f) later) (f) (define later 1) ;=> error
(define (f) later) (define later 1) (f) ;=> 1
(define (call f) (f)) (define early (call (lambda () early))) ;=> error
(define (f if) (if 1 2)) (f list) ;=> (1 2)
(import (scheme base) (only (scheme write) display)) (square 3) ;=> 9

;;; R7RS: several values, case-lambda and records
(let-values (((a b) (values 1 2)) ((c . d) (values 3 4)) (e (values))) (list a b c d e)) ;=> (1 2 3 (4) ())
(let ((a 1)) (let-values (((a) (values 2)) ((b) (values a))) (list a b))) ;=> (2 1)
(let*-values (((a b) (values 1 2)) ((a) (+ a b))) a) ;=> 3
(define-values (q r . more) (values 7 2 1)) (list q r more) ;=> (7 2 (1))
(define f (case-lambda (() 0) ((a) 1) ((a b . c) c))) (list (f) (f 1) (f 1 2) (f 1 2 3)) ;=> (0 1 () (3))
((case-lambda ((a) 1) ((a b) 2)) 1 2 3) ;=> error
(define-record-type point (make-point y x) point? (x point-x set-x!) (y point-y))
(define p (make-point 1 2))
(set-x! p 5)
(list (point-x p) (point-y p) (point? p) (point? '(5 1)) (pair? p) (vector? p) (map point-y (list p))) ;=> (5 1 #t #f #f #f (1))
(define-record-type a (make-a) a?) (define-record-type b (make-b) b?)
(let ((x (make-a))) (list (a? x) (b? x) (eq? x x) (eq? x (make-a)))) ;=> (#t #f #t #f)
(define-record-type a (make-a v) a? (v a-v)) (define-record-type b (make-b v) b? (v b-v)) (a-v (make-b 1)) ;=> error
(define (f) (define-record-type <box> (box v) box? (v unbox)) (unbox (box 3))) (f) ;=> 3

;;; The reader
(list 1 #;2 #| a #| nested |# comment |# 3 #; #; 4 5) ;=> (1 3)
(list #true #false #\x41 #\space #\( "a\x41;\t\\\"") ;=> (#t #f #\A #\space #\( "aA\t\\\"")
(list (symbol->string '|two words|) (eq? 'abc 'ABC) (symbol->string '1+) '... '->x 'größe) ;=> ("two words" #f "1+" ... ->x größe)
"one \
   line" ;=> "one line"
