;;; `eval`. The expander turns the datum into code, which the table reads and runs as it does the
;;; program. An environment lists its variables, each with a procedure that
;;; reads it or, given a value, assigns it.

(define-shared %program-variables '())
(define-shared %library-variables '())

(define (%environment variables) (%seal (%tag environment) (cons variables '())))
(define (scheme-report-environment version) (%environment '()))
(define (null-environment version) (%environment '()))
(define (environment . libraries) (%environment '()))

(define-shared %interaction #f)
(define (interaction-environment)
  (or %interaction
      (let ((made (%environment %program-variables))) (set! %interaction made) made)))

;; An analysis gets no code, and takes any datum for the result.
(define (eval datum environment)
  (let* ((globals (%unseal %who (%tag environment) environment))
         (code (%eval datum (map (lambda (entry) (car entry)) (car globals)))))
    (define (entry name) (or (assq name (car globals)) (assq name %library-variables)))
    (if code
        (code (lambda (name) (let ((known (entry name))) (if known ((cdr known)) (%unbound name))))
              (lambda (name value)
                (let ((known (entry name)))
                  (if known
                      ((cdr known) value)
                      (set-car! globals (cons (cons name (case-lambda (() value) ((new) (set! value new))))
                                              (car globals)))))))
        (let ((port (open-input-string "")))
          (if (%parsed? port 'pair) (%build port))))))
