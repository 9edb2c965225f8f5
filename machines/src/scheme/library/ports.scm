;;; Input and output.

(define-shared %input (%standard-input))
(define-shared %output (%standard-output))
(define-shared %error (%standard-error))

(define-syntax %swap-port
  (syntax-rules ()
    ((_ current port) (%given (port? port) (let ((old current)) (set! current port) old)))))

(define current-input-port
  (case-lambda
    (() %input)
    ((request port) (%if-parameterizing request (%given (input-port? port) port)))
    ((request swap port) (%if-parameterizing request (%swap-port %input port)))))

(define current-output-port
  (case-lambda
    (() %output)
    ((request port) (%if-parameterizing request (%given (output-port? port) port)))
    ((request swap port) (%if-parameterizing request (%swap-port %output port)))))

(define current-error-port
  (case-lambda
    (() %error)
    ((request port) (%if-parameterizing request (%given (output-port? port) port)))
    ((request swap port) (%if-parameterizing request (%swap-port %error port)))))

;; A program that never names the current output port prints without one.
(define-syntax %print
  (syntax-rules ()
    ((_ string)
     (%if-mentioned (current-output-port with-output-to-file)
       (%write-string string %output)
       (%display string)))
    ((_ string port) (%given (textual-port? port) (%write-string string port)))))

(define display
  (case-lambda ((x) (%print (%displayed x))) ((x port) (%print (%displayed x) port))))

(define write
  (case-lambda ((x) (%print (%written x))) ((x port) (%print (%written x) port))))

(define write-shared
  (case-lambda ((x) (%print (%written-shared x))) ((x port) (%print (%written-shared x) port))))

(define write-simple write)
(define newline (case-lambda (() (%print "\n")) ((port) (%print "\n" port))))

(define write-char
  (case-lambda
    ((c) (%given (char? c) (%print (%char->string c))))
    ((c port) (%given (char? c) (%print (%char->string c) port)))))

(define write-string
  (case-lambda
    ((s) (%given (string? s) (%print s)))
    ((s port) (%given (string? s) (%print s port)))
    ((s port . range) (%print (apply string-copy s range) port))))

(define flush-output-port
  (case-lambda (() (%flush-output-port %output)) ((port) (%flush-output-port port))))

(define read-char (case-lambda (() (read-char %input)) ((port) (read-char port))))
(define peek-char (case-lambda (() (peek-char %input)) ((port) (peek-char port))))
(define read-line (case-lambda (() (read-line %input)) ((port) (read-line port))))
(define char-ready? (case-lambda (() (char-ready? %input)) ((port) (char-ready? port))))

(define read-string
  (case-lambda
    ((n) (read-string n %input))
    ((n port)
     (%given (%natural? n)
       (%given (input-port? port)
         (let ((s (%string-builder)))
           (let next ((left n))
             (let ((c (and (> left 0) (read-char port))))
               (cond ((char? c) (%string-push! s c) (next (- left 1)))
                     ((and c (= left n)) c)
                     (else s))))))))))

;; `%read` leaves the datum's parts in the port, as `parts.rs` lays them out.
(define read
  (case-lambda (() (read %input)) ((port) (if (%read port) (%build port) #!eof))))

;; An object is made before its parts, which may refer to it.
(define (%build port)
  (let ((labelled (%vector (%parsed-count port) '())))
    (define-syntax label!
      (syntax-rules () ((_ x) (when (%parsed? port 'label) (%vector-put! labelled (%parsed-count port) x)))))
    (let build ()
      (cond ((%parsed? port 'pair)
             (let ((pair (cons '() '())))
               (label! pair)
               (set-car! pair (build))
               (set-cdr! pair (build))
               pair))
            ((%parsed? port 'vector)
             (let* ((count (%parsed-count port)) (v (%vector count '())))
               (label! v)
               (do ((i 0 (+ i 1))) ((>= i count) v) (%vector-put! v i (build)))))
            ((%parsed? port 'bytevector)
             (let* ((bytes (%parsed-atom port)) (v (if (string? bytes) (%string->bytes (string-length bytes) bytes) '())))
               (label! v)
               v))
            ((%parsed? port 'reference) (%vector-get labelled (%parsed-count port)))
            (else (%parsed-atom port))))))

(define (eof-object) #!eof)
(define (close-input-port port) (%given (input-port? port) (close-port port)))
(define (close-output-port port) (%given (output-port? port) (close-port port)))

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
