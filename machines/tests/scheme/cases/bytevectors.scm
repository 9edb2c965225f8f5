;;; R7RS 6.9
(list (bytevector? #u8(1)) (bytevector? #(1)) (bytevector-length (make-bytevector 3 7)) (bytevector-u8-ref #u8(5 6) 1)) ;=> (#t #f 3 6)
(let ((b (bytevector 1 2 3))) (bytevector-u8-set! b 0 255) (list (equal? b #u8(255 2 3)) (eqv? b (bytevector-copy b)) (eq? b b))) ;=> (#t #f #t)
(define (bytes b) (do ((i (- (bytevector-length b) 1) (- i 1)) (l '() (cons (bytevector-u8-ref b i) l))) ((< i 0) l)))
(let ((a (bytevector 1 2 3 4 5)) (b (bytevector 1 2 3 4 5)))
  (bytevector-copy! a 1 a 0 3)
  (bytevector-copy! b 0 b 2)
  (map bytes (list a b (bytevector-copy a 1 3) (bytevector-append a #u8() #u8(9)) (string->utf8 "aλ€" 1)))) ;=> ((1 1 2 3 5) (3 4 5 4 5) (1 2) (1 1 2 3 5 9) (206 187 226 130 172))
(list (utf8->string #u8(0 206 187 97) 1) (utf8->string (string->utf8 "größe 😀"))) ;=> ("λa" "größe 😀")
(utf8->string #u8(206)) ;=> error
(bytevector 256) ;=> error
(bytevector-u8-set! (bytevector 1) 0 -1) ;=> error
(bytevector-u8-ref #u8(1) 1) ;=> error
(make-bytevector -1) ;=> error
(bytevector-copy #u8(1) 2) ;=> error


;;; R7RS 6.13: binary ports
(let* ((p (open-input-bytevector #u8(1 200 3))) (a (peek-u8 p)) (b (read-u8 p)) (c (read-bytevector 5 p)))
  (list a b (equal? c #u8(200 3)) (eof-object? (read-u8 p)) (eof-object? (read-bytevector 1 p)) (input-port? p) (output-port? p))) ;=> (1 1 #t #t #t #t #f)
(let ((b (make-bytevector 4 0)))
  (list (read-bytevector! b (open-input-bytevector #u8(7 8)) 1) (equal? b #u8(0 7 8 0)))) ;=> (2 #t)
(let ((p (open-output-bytevector)))
  (write-u8 255 p)
  (write-bytevector #u8(1 128 3) p 1)
  (list (equal? (get-output-bytevector p) #u8(255 128 3)) (binary-port? p) (output-port-open? p))) ;=> (#t #t #t)
(let ((p (open-input-bytevector #u8(1)))) (close-port p) (read-u8 p)) ;=> error
(write-u8 256 (open-output-bytevector)) ;=> error

;;; Ranges
(vector-copy (vector 1) 7 7) ;=> error
(vector->list (vector 1 2) 2 1) ;=> error
(vector-fill! (vector 1) 0 7 7) ;=> error
(string-fill! (make-string 1) #\a 7 7) ;=> error
(vector-copy! (vector 1) 2 (vector)) ;=> error
(string-copy! (make-string 1) 2 "") ;=> error
(let ((v (vector 1 2))) (guard (e (#t v)) (vector-copy! v 1 (vector 8 9)))) ;=> #(1 2)
(make-list -1 0) ;=> error
(list-tail '(1 2) 1.0) ;=> error
(symbol=? 'a 1) ;=> error
