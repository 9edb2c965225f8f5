;;; The names that `#lang sicp` adds.

(define true #t)
(define false #f)
(define nil '())
(define the-empty-stream '())
(define (inc n) (+ n 1))
(define (dec n) (- n 1))
(define (identity x) x)
(define (runtime) (%microseconds))

(define-syntax cons-stream
  (syntax-rules () ((_ head tail) (cons head (delay tail)))))

(define (stream-null? stream) (null? stream))
(define (empty-stream? stream) (null? stream))
(define (stream-pair? x) (and (pair? x) (promise? (cdr x))))
(define (stream-car stream) (car stream))
(define (stream-cdr stream) (force (cdr stream)))
