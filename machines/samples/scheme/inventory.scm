;; A small shop. One call is wrong, and one procedure is never used.

(define stock '((apple 3 40) (pear 0 55) (plum 12 25)))

(define (count item) (cadr item))

(define (keep wanted? items)
  (cond ((null? items) '())
        ((wanted? (car items)) (cons (car items) (keep wanted? (cdr items))))
        (else (keep wanted? (cdr items)))))

(define (discount amount) (lambda (cost) (- cost amount)))
(define (restock! item) (set-car! (cdr item) 10))

(define (receipt name offer)
  (let ((cost (offer 100)))
    (string-append "total: " cost)))

(define sold-out (keep (lambda (item) (eqv? (count item) 0)) stock))
(define cheap (keep (lambda (cost) (< cost 50)) (list 40 55 25)))

(if (file-exists? "sale")
    (receipt 'apple (discount 10))
    (- (length cheap) (length sold-out)))
