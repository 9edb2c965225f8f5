;;; Rewrites the expected result of each case in a file with the result that Guile gives:
;;;
;;;     guile --no-auto-compile confirm.scm cases/lists.scm
;;;
;;; A case is a program, then `;=>` and its value as `write` prints it, or `error`.

(use-modules (ice-9 textual-ports))
(read-enable 'r6rs-hex-escapes 'hungry-eol-escapes 'r7rs-symbols)
(print-enable 'r7rs-symbols)

(define (result program)
  (define port (open-input-string program))
  (catch #t
    (lambda ()
      (set-current-module (make-fresh-user-module))
      (primitive-eval '(import (scheme base) (scheme char) (scheme lazy) (scheme inexact)))
      (let next ((value #f))
        (let ((form (read port)))
          (if (eof-object? form) (object->string value) (next (primitive-eval form))))))
    (lambda _ "error")))

(define path (cadr (command-line)))
(define text (call-with-input-file path get-string-all #:encoding "UTF-8"))

(define confirmed
  (let next ((start 0))
    (let ((arrow (string-contains text ";=>" start)))
      (if arrow
          (let ((program (substring text start arrow)))
            (string-append program ";=> " (save-module-excursion (lambda () (result program)))
                           (next (string-index text #\newline arrow))))
          (substring text start)))))

(call-with-output-file path (lambda (port) (display confirmed port)) #:encoding "UTF-8")
