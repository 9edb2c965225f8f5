;;; Input and output.

(define-shared %input (%standard-input))
(define-shared %output (%standard-output))

(define current-input-port
  (case-lambda
    (() %input)
    ((request port) port)
    ((request with port) (let ((old %input)) (set! %input port) old))))

(define current-output-port
  (case-lambda
    (() %output)
    ((request port) port)
    ((request with port) (let ((old %output)) (set! %output port) old))))

(define (current-error-port) (%standard-error))

;; Writing to standard output cannot fail, which spares an analysis a finding at each `display`.
(define-syntax %print
  (syntax-rules ()
    ((_ string)
     (%if-mentioned (current-output-port with-output-to-file)
       (%put-string string %output)
       (%print-string string)))))

(define display
  (case-lambda ((x) (%print (%displayed x))) ((x port) (%put-string (%displayed x) port))))

(define write
  (case-lambda ((x) (%print (%written x))) ((x port) (%put-string (%written x) port))))

(define write-simple write)
(define newline (case-lambda (() (%print "\n")) ((port) (%put-string "\n" port))))

(define write-char
  (case-lambda ((c) (%print (%char->string c))) ((c port) (%put-string (%char->string c) port))))

(define write-string
  (case-lambda ((s) (%print s)) ((s port . range) (%put-string (apply string-copy s range) port))))

(define flush-output-port (case-lambda (() (%flush %output)) ((port) (%flush port))))

(define read-char (case-lambda (() (read-char %input)) ((port) (read-char port))))
(define peek-char (case-lambda (() (peek-char %input)) ((port) (peek-char port))))
(define read-line (case-lambda (() (read-line %input)) ((port) (read-line port))))
(define char-ready? (case-lambda (() (char-ready? %input)) ((port) (char-ready? port))))

(define read-string
  (case-lambda
    ((n) (read-string n %input))
    ((n port)
     (let next ((left n) (chars '()))
       (let ((c (if (> left 0) (read-char port) #f)))
         (cond ((char? c) (next (- left 1) (cons c chars)))
               ((and c (null? chars)) c)
               (else (list->string (reverse chars)))))))))

;; `%parse` leaves the datum's parts in the port, in prefix order.
(define read
  (case-lambda (() (read %input)) ((port) (if (%parse port) (%build port) #!eof))))

(define (%build port)
  (let build ()
    (cond ((%parsed? port 'pair) (cons (build) (build)))
          ((%parsed? port 'vector)
           (list->vector
            (let next ()
              (cond ((%parsed? port 'pair) (cons (build) (next)))
                    (else (%parsed-atom port) '())))))
          (else (%parsed-atom port)))))

(define (eof-object) #!eof)
(define (textual-port? x) (port? x))
(define (close-input-port port) (close-port port))
(define (close-output-port port) (close-port port))

(define (call-with-port port f)
  (let ((results (f port))) (close-port port) results))

(define (call-with-input-file path f) (call-with-port (open-input-file path) f))
(define (call-with-output-file path f) (call-with-port (open-output-file path) f))

(define (with-input-from-file path thunk)
  (call-with-input-file path (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

(define (with-output-to-file path thunk)
  (call-with-output-file path (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

(define (call-with-output-string f)
  (let ((port (open-output-string))) (f port) (get-output-string port)))

(define (load . operands)
  (error "`load` is supported only at the top level, with a literal path"))
