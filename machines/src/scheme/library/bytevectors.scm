;;; Bytevectors and binary ports. Such a port holds a textual one, which has a character for each byte.

(define make-bytevector (case-lambda ((n) (make-bytevector n 0)) ((n fill) (make-bytevector n fill))))

(define (bytevector . bytes)
  (let ((v (%bytevector (%length %who bytes) 0)))
    (do ((rest bytes (%cdr rest)) (i 0 (+ i 1))) ((null? rest) v)
      (let ((byte (%car rest))) (%given (%byte? byte) (%byte-put! v i byte))))))

(define (%string->bytes count s)
  (let ((v (%bytevector count 0)))
    (do ((i 0 (+ i 1))) ((>= i count) v)
      (%byte-put! v i (%char->byte (%string-get s i))))))

(define (%bytes->string v start end)
  (let ((s (%string-builder)))
    (do ((i start (+ i 1))) ((>= i end) s)
      (%string-push! s (%byte->char (%byte-get v i))))))

;; The ranges have been checked, and may overlap.
(define (%move-bytes! to at from start end)
  (if (<= at start)
      (do ((i start (+ i 1)) (j at (+ j 1))) ((>= i end))
        (%byte-put! to j (%byte-get from i)))
      (do ((i (- end 1) (- i 1))) ((< i start))
        (%byte-put! to (+ at (- i start)) (%byte-get from i)))))

(define (bytevector-copy v . range)
  (%ranged (start end) range (bytevector-length v)
    (let ((copy (%bytevector (max 0 (- end start)) 0)))
      (%move-bytes! copy 0 v start end)
      copy)))

(define (bytevector-copy! to at from . range)
  (%ranged (start end) range (bytevector-length from)
    (%range (bytevector-length to) at (+ at (- end start)))
    (%move-bytes! to at from start end)))

(define (bytevector-append . all)
  (let ((whole (%bytevector (%fold (lambda (sum v) (+ sum (bytevector-length v))) 0 all) 0)))
    (do ((rest all (%cdr rest)) (at 0 (+ at (bytevector-length (%car rest))))) ((null? rest) whole)
      (%move-bytes! whole at (%car rest) 0 (bytevector-length (%car rest))))))

(define (utf8->string v . range)
  (%ranged (start end) range (bytevector-length v) (%utf8->string (%bytes->string v start end))))

(define (string->utf8 s . range)
  (let ((bytes (%string->utf8 (apply string-copy s range)))) (%string->bytes (string-length bytes) bytes)))

(define (open-input-bytevector v) (%binary (open-input-string (%bytes->string v 0 (bytevector-length v)))))
(define (open-output-bytevector) (%binary (open-output-string)))

(define (get-output-bytevector port)
  (let ((bytes (get-output-string (%textual %who port)))) (%string->bytes (string-length bytes) bytes)))

(define-syntax %take-byte
  (syntax-rules ()
    ((_ take port) (let ((c (take (%textual %who port)))) (if (char? c) (%char->byte c) c)))))

(define read-u8 (case-lambda (() (read-u8 %input)) ((port) (%take-byte read-char port))))
(define peek-u8 (case-lambda (() (peek-u8 %input)) ((port) (%take-byte peek-char port))))
(define u8-ready? (case-lambda (() (u8-ready? %input)) ((port) (char-ready? (%textual %who port)))))

(define read-bytevector
  (case-lambda
    ((n) (read-bytevector n %input))
    ((n port)
     (let ((bytes (read-string n (%textual %who port))))
       (if (string? bytes) (%string->bytes (string-length bytes) bytes) bytes)))))

(define read-bytevector!
  (case-lambda
    ((v) (read-bytevector! v %input))
    ((v port . range)
     (%ranged (start end) range (bytevector-length v)
       (let ((bytes (read-bytevector (max 0 (- end start)) port)))
         (cond ((bytevector? bytes)
                (%move-bytes! v start bytes 0 (bytevector-length bytes))
                (bytevector-length bytes))
               (else bytes)))))))

(define write-u8
  (case-lambda
    ((byte) (write-u8 byte %output))
    ((byte port) (%given (%byte? byte) (%write-string (%char->string (%byte->char byte)) (%textual %who port))))))

(define write-bytevector
  (case-lambda
    ((v) (write-bytevector v %output))
    ((v port . range)
     (%ranged (start end) range (bytevector-length v)
       (%write-string (%bytes->string v start end) (%textual %who port))))))
