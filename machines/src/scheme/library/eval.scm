;;; `eval` and `load`. The expander turns the datum into code, which the table reads and runs as it does the program.
;;;
;;; An environment is a list: the variables that it started with, those that have been defined in it since, its
;;; macros and imports, and whether it lacks the standard names. A variable is its name and a procedure that reads it
;;; or, given a value, assigns it.

(define-shared %library-variables '())

(define (%environment variables syntax is-bare) (%seal (%tag environment) (list variables '() syntax is-bare)))
(define (scheme-report-environment version) (%environment '() '() #f))

(define (environment . sets)
  (%environment '() (list (cons #f (cons 'import sets))) #t))

(define (null-environment version)
  (environment '(only (scheme r5rs) ... => and begin case cond define define-syntax delay do else if lambda let let*
                      let-syntax letrec letrec-syntax or quasiquote quote set! syntax-rules unquote unquote-splicing)))

(define-shared %interaction #f)
(define (interaction-environment)
  (or %interaction
      (let ((made (%environment '() '() #f))) (set! %interaction made) made)))

(define (eval datum environment) (%evaluate datum #f (%unseal %who (%tag environment) environment)))

;; An analysis gets no code, and takes any datum for the result.
(define (%evaluate datum is-file parts)
  (define (names variables) (%each (entry variables) (car entry)))
  (define (entry name) (or (assq name (car parts)) (assq name (cadr parts)) (assq name %library-variables)))
  (define (forget-macro! name)
    (when (assq name (caddr parts))
      (set-car! (cddr parts) (alist-delete name (caddr parts) eq?))))
  (let ((code (%eval datum (list (append (names (car parts)) (names (cadr parts))) (caddr parts) (cadddr parts) is-file))))
    (if code
        (code (lambda (name) (let ((known (entry name))) (if known ((cdr known)) (%unbound name))))
              (lambda (name value)
                (forget-macro! name)
                (let ((known (entry name)))
                  (if known
                      ((cdr known) value)
                      (set-car! (cdr parts) (alist-cons name (case-lambda (() value) ((new) (set! value new)))
                                                        (cadr parts))))))
              (lambda (syntax)
                (for-each (lambda (new) (when (car new) (forget-macro! (car new)))) syntax)
                (set-car! (cddr parts) (append syntax (caddr parts)))))
        (let ((port (open-input-string "")))
          (if (%parsed? port 'pair) (%build port))))))

;; For a name that the program does not define, and that `eval` or `load` may have.
(define-syntax %late-variable
  (syntax-rules ()
    ((_ name)
     (let ((known (assq name (cadr (%unseal 'eval (%tag environment) (interaction-environment))))))
       (if known (cdr known) (%unbound name))))))

(define (%late name) ((%late-variable name)))
(define (%late-set! name value) ((%late-variable name) value))

;; The file that is being loaded as the program runs.
(define-shared %loading #f)

(define load
  (case-lambda
    ((path) (load path (interaction-environment)))
    ((path environment)
     (let ((parts (%unseal %who (%tag environment) environment))
           (other (%beside path (or %loading (%argument 0) ""))))
       (define (swap) (let ((outer %loading)) (set! %loading other) (set! other outer)))
       (let ((path other))
         (close-port (open-input-file path))
         (dynamic-wind swap (lambda () (%evaluate path #t parts)) swap))))))
