;;; Hash tables, by SRFI 69 and by R6RS. They are one type.
;;;
;;; A table's map has a pair of a key and its value for each entry. A key that the map tells apart just as the table's
;;; equivalence does is its own key there. For any other, the entry itself is, and a second map finds it: from each hash
;;; to a list of entries.

;; Its parts are those maps, the kind of its equivalence as `%equivalence` gives it, its size, whether it may be
;; changed, its equivalence, and its hash function or #f.
(define (%make-table same? hash is-mutable)
  (%seal (%tag hash-table) (list (%map) (%map) (%equivalence same?) 0 is-mutable same? hash)))

(define-syntax %parts (syntax-rules () ((_ table) (%unseal %who (%tag hash-table) table))))
(define-syntax %slots (syntax-rules () ((_ parts) (car parts))))
(define-syntax %buckets (syntax-rules () ((_ parts) (cadr parts))))
(define-syntax %kind (syntax-rules () ((_ parts) (car (cddr parts)))))
(define-syntax %size-holder (syntax-rules () ((_ parts) (cdr (cddr parts)))))
(define-syntax %is-mutable (syntax-rules () ((_ parts) (car (cddr (cddr parts))))))
(define-syntax %equivalence-of (syntax-rules () ((_ parts) (cadr (cddr (cddr parts))))))
(define-syntax %hash-of (syntax-rules () ((_ parts) (car (cddr (cddr (cddr parts)))))))

(define-syntax %mutable-parts
  (syntax-rules () ((_ table) (let ((parts (%parts table))) (if (%is-mutable parts) parts (%immutable table))))))

(define-syntax %is-own-key
  (syntax-rules ()
    ((_ parts key)
     (case (%kind parts)
       ((0) (not (string? key)))
       ((1) (not (or (pair? key) (vector? key) (bytevector? key))))
       ((2) (if (string? key) #t (%wrong-type %who key)))
       (else #f)))))

;; SRFI 69 gives a hash function a bound, and R6RS does not.
(define (%bucket-number parts key)
  (let ((kind (%kind parts)) (hash (%hash-of parts)))
    (cond (kind (if (string? key) (%string-identity key) (%hash key)))
          ((not hash) (%hash (cond ((string? key) (string-foldcase key))
                                   ((char? key) (char-foldcase key))
                                   ((real? key) (+ (inexact key) 0.0))
                                   (else key))))
          ((pair? hash) ((%car hash) key))
          ((%unary? hash) (hash key))
          (else (hash key 1073741789)))))

(define (%bucket-entry parts number key)
  (let ((same? (%equivalence-of parts)))
    (let next ((rest (%map-ref (%buckets parts) number)))
      (and (pair? rest) (if (same? key (car (%car rest))) (%car rest) (next (%cdr rest)))))))

(define-syntax %entry
  (syntax-rules ()
    ((_ parts key)
     (if (%is-own-key parts key)
         (%map-ref (%slots parts) key)
         (%bucket-entry parts (%bucket-number parts key) key)))))

(define-syntax %resize!
  (syntax-rules () ((_ parts by) (let ((holder (%size-holder parts))) (set-car! holder (max 0 (+ (car holder) by)))))))

;; A map goes by a string's contents, so it gets a copy that nothing can change.
(define-syntax %put!
  (syntax-rules ()
    ((_ parts key new)
     (let ((value new))
       (if (%is-own-key parts key)
           (let ((entry (%map-ref (%slots parts) key)))
             (cond (entry (set-cdr! entry value))
                   (else (%map-set! (%slots parts) (if (string? key) (string-copy key) key) (cons key value))
                         (%resize! parts 1))))
           (let* ((number (%bucket-number parts key)) (entry (%bucket-entry parts number key)))
             (if entry
                 (set-cdr! entry value)
                 (let ((entry (cons key value)))
                   (%map-set! (%buckets parts) number (cons entry (%map-ref (%buckets parts) number)))
                   (%map-set! (%slots parts) entry entry)
                   (%resize! parts 1)))))))))

(define-syntax %delete!
  (syntax-rules ()
    ((_ parts key)
     (if (%is-own-key parts key)
         (when (%map-ref (%slots parts) key)
           (%map-delete! (%slots parts) key)
           (%resize! parts -1))
         (let* ((number (%bucket-number parts key)) (entry (%bucket-entry parts number key)))
           (when entry
             (let ((others (let next ((rest (%map-ref (%buckets parts) number)))
                             (and (pair? rest)
                                  (if (eq? (%car rest) entry) (%cdr rest) (cons (%car rest) (next (%cdr rest))))))))
               (if others (%map-set! (%buckets parts) number others) (%map-delete! (%buckets parts) number)))
             (%map-delete! (%slots parts) entry)
             (%resize! parts -1)))))))

;; Folds over the entries that it has now, from the last to the first.
(define-syntax %fold-entries
  (syntax-rules ()
    ((_ (key value total) table seed form)
     (do ((rest (%map-values (%slots (%parts table))) (%cdr rest))
          (total seed (let ((key (car (%car rest))) (value (cdr (%car rest)))) form)))
         ((null? rest) total)))))

(define-syntax %add-all!
  (syntax-rules ()
    ((_ table alist)
     (let ((parts (%parts table)))
       (for-each (lambda (entry) (let ((key (car entry))) (unless (%entry parts key) (%put! parts key (cdr entry)))))
                 alist)
       table))))

(define (%copy-table table is-mutable)
  (let* ((parts (%unseal 'hash-table-copy (%tag hash-table) table))
         (copy (%make-table (%equivalence-of parts) (%hash-of parts) is-mutable)))
    (%add-all! copy (hash-table->alist table))))

;;; SRFI 69

(define make-hash-table
  (case-lambda
    (() (%make-table equal? #f #t))
    ((same?) (%given (procedure? same?) (%make-table same? #f #t)))
    ((same? hash . ignored) (%given (procedure? same?) (%given (procedure? hash) (%make-table same? hash #t))))))

(define (alist->hash-table alist . options)
  (let ((table (apply make-hash-table options))) (%add-all! table alist)))

(define (hash-table? x) (%is? (%tag hash-table) x))
(define (hash-table-size table) (car (%size-holder (%parts table))))
(define (hash-table-equivalence-function table) (%equivalence-of (%parts table)))

(define (hash-table-hash-function table)
  (let* ((parts (%parts table)) (own (%hash-of parts)))
    (cond ((pair? own) (%car own)) (own) ((eqv? (%kind parts) 0) hash-by-identity) (else hash))))

(define hash-table-ref
  (case-lambda
    ((table key) (let* ((parts (%parts table)) (entry (%entry parts key))) (if entry (%cdr entry) (%missing-key key))))
    ((table key fail) (let* ((parts (%parts table)) (entry (%entry parts key))) (if entry (%cdr entry) (fail))))
    ((table key fail succeed)
     (let* ((parts (%parts table)) (entry (%entry parts key))) (if entry (succeed (%cdr entry)) (fail))))))

(define (hash-table-ref/default table key default)
  (let* ((parts (%parts table)) (entry (%entry parts key))) (if entry (%cdr entry) default)))

(define (hash-table-exists? table key) (let ((parts (%parts table))) (and (%entry parts key) #t)))
(define (hash-table-set! table key value) (let ((parts (%mutable-parts table))) (%put! parts key value)))
(define (hash-table-delete! table key) (let ((parts (%mutable-parts table))) (%delete! parts key)))

(define hash-table-update!
  (case-lambda
    ((table key f) (hash-table-set! table key (f (hash-table-ref table key))))
    ((table key f fail) (hash-table-set! table key (f (hash-table-ref table key fail))))))

(define (hash-table-update!/default table key f default)
  (hash-table-set! table key (f (hash-table-ref/default table key default))))

(define (hash-table-keys table) (%fold-entries (key value list) table '() (cons key list)))
(define (hash-table-values table) (%fold-entries (key value list) table '() (cons value list)))
(define (hash-table->alist table) (%fold-entries (key value list) table '() (cons (cons key value) list)))
(define (hash-table-fold table f seed) (%fold-entries (key value total) table seed (f key value total)))

(define (hash-table-walk table f)
  (for-each (lambda (entry) (f (%car entry) (%cdr entry))) (hash-table->alist table)))

(define (hash-table-copy table . ignored) (%copy-table table #t))

(define (hash-table-merge! table other)
  (%mutable-parts table)
  (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
  table)

(define hash (case-lambda ((x) (%hash x)) ((x bound) (modulo (%hash x) bound))))

(define string-hash
  (case-lambda ((s) (%given (string? s) (%hash s))) ((s bound) (modulo (string-hash s) bound))))

(define string-ci-hash
  (case-lambda ((s) (%hash (string-foldcase s))) ((s bound) (modulo (string-ci-hash s) bound))))

;; The collector moves objects, so one that can change has no number of its own.
(define hash-by-identity
  (case-lambda
    ((x) (if (or (pair? x) (vector? x) (bytevector? x) (string? x)) 0 (%hash x)))
    ((x bound) (modulo (hash-by-identity x) bound))))

;;; R6RS

(define (make-eq-hashtable . capacity) (%make-table eq? #f #t))
(define (make-eqv-hashtable . capacity) (%make-table eqv? #f #t))

;; In a list, a hash function is known to take no bound.
(define (make-hashtable hash same? . capacity)
  (%given (procedure? hash) (%given (procedure? same?) (%make-table same? (list hash) #t))))

(define (hashtable? x) (%is? (%tag hash-table) x))
(define (hashtable-size table) (car (%size-holder (%parts table))))
(define (hashtable-mutable? table) (%is-mutable (%parts table)))
(define (hashtable-equivalence-function table) (%equivalence-of (%parts table)))
(define (hashtable-hash-function table) (and (%hash-of (%parts table)) (hash-table-hash-function table)))
(define (hashtable-ref table key default) (hash-table-ref/default table key default))
(define (hashtable-contains? table key) (hash-table-exists? table key))
(define (hashtable-set! table key value) (hash-table-set! table key value))
(define (hashtable-delete! table key) (hash-table-delete! table key))
(define (hashtable-update! table key f default) (hash-table-update!/default table key f default))
(define (hashtable-keys table) (list->vector (hash-table-keys table)))
(define (hashtable-entries table) (values (hashtable-keys table) (apply vector (hash-table-values table))))

(define hashtable-copy
  (case-lambda ((table) (%copy-table table #f)) ((table is-mutable) (%copy-table table (and is-mutable #t)))))

(define (hashtable-clear! table . capacity)
  (let ((parts (%mutable-parts table)))
    (set-car! parts (%map))
    (set-car! (cdr parts) (%map))
    (set-car! (%size-holder parts) 0)))

(define (equal-hash x) (%hash x))
(define (symbol-hash x) (%given (symbol? x) (%hash x)))
