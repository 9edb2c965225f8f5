;;; The clock, and the process.

(define (current-second) (* 1e-6 (%microseconds)))
(define (current-jiffy) (%microseconds))
(define (jiffies-per-second) 1000000)

(define (features) (%features))

(define (command-line)
  (cons (or (%argument 0) "")
        (let next ((i 1))
          (let ((argument (%argument i))) (if argument (cons argument (next (+ i 1))) '())))))

(define (get-environment-variables)
  (let next ((i 0))
    (let ((name (%variable-name i)))
      (if name (cons (cons name (or (get-environment-variable name) "")) (next (+ i 1))) '()))))

;; Any status but success ends the run as an error, which no handler sees.
(define emergency-exit
  (case-lambda
    (() (%exit (begin)))
    ((status)
     (if (or (eq? status #t) (eqv? status 0))
         (%exit (begin))
         (%with-handler #f (lambda () (error "the program exits with the status" (or status 1))))))))

(define exit
  (case-lambda
    (() (%wind-to '()) (emergency-exit))
    ((status) (%wind-to '()) (emergency-exit status))))
