;;; SRFI 1, on lists. Its procedures that may reuse their operands are the ones that do not.

(define (xcons d a) (cons a d))

(define (cons* first . rest)
  (let next ((x first) (rest rest))
    (if (null? rest) x (cons x (next (%car rest) (%cdr rest))))))

(define (list-tabulate n f)
  (%given (%natural? n)
    (do ((i (- n 1) (- i 1)) (list '() (cons (f i) list))) ((< i 0) list))))

(define iota
  (case-lambda
    ((n) (%given (%natural? n) (do ((i (- n 1) (- i 1)) (list '() (cons i list))) ((< i 0) list))))
    ((n start) (iota n start 1))
    ((n start step)
     (%given (%natural? n)
       (do ((i (- n 1) (- i 1)) (list '() (cons (+ start (* i step)) list))) ((< i 0) list))))))

(define (circular-list first . rest)
  (let ((list (cons first rest)))
    (set-cdr! (last-pair list) list)
    list))

;;; Predicates.

;; What follows the last pair, or a pair if the list is circular.
(define (%ending list)
  (let race ((fast list) (slow list))
    (cond ((not (pair? fast)) fast)
          ((not (pair? (%cdr fast))) (%cdr fast))
          (else (let ((fast (%cdr (%cdr fast))) (slow (if (pair? slow) (%cdr slow) slow)))
                  (if (and (pair? fast) (eq? fast slow)) fast (race fast slow)))))))

(define (circular-list? x) (pair? (%ending x)))
(define (dotted-list? x) (let ((end (%ending x))) (not (or (null? end) (pair? end)))))
(define (not-pair? x) (not (pair? x)))
(define (null-list? list) (%end? %who list))
(define (length+ list) (and (not (circular-list? list)) (%length %who list)))

(define (list= same? . lists)
  (define (alike? a b)
    (%list-case a (%end? %who b)
      (%list-case b #f (and (same? (%car a) (%car b)) (alike? (%cdr a) (%cdr b))))))
  (or (null? lists) (%chain alike? (%car lists) (%cdr lists))))

;;; Selectors.

(define (first list) (car list))
(define (second list) (cadr list))
(define (third list) (car (cddr list)))
(define (fourth list) (cadr (cddr list)))
(define (fifth list) (car (cddr (cddr list))))
(define (sixth list) (cadr (cddr (cddr list))))
(define (seventh list) (list-ref list 6))
(define (eighth list) (list-ref list 7))
(define (ninth list) (list-ref list 8))
(define (tenth list) (list-ref list 9))
(define (car+cdr pair) (values (car pair) (cdr pair)))

(define (take list k)
  (%given (%natural? k)
    (let next ((list list) (k k))
      (if (= k 0) '() (%given (pair? list) (cons (%car list) (next (%cdr list) (- k 1))))))))

(define (drop list k) (%drop list k))
(define (split-at list k) (values (take list k) (%drop list k)))

(define (take-right list k)
  (do ((lead (%drop list k) (%cdr lead)) (lag list (cdr lag))) ((not (pair? lead)) lag)))

(define (drop-right list k)
  (let next ((lead (%drop list k)) (lag list))
    (if (pair? lead) (cons (car lag) (next (%cdr lead) (cdr lag))) '())))

(define (last-pair list)
  (%given (pair? list)
    (let next ((list list))
      (let ((rest (%cdr list))) (if (pair? rest) (next rest) list)))))

(define (last list) (%given (pair? list) (%car (last-pair list))))

;;; Joining and parting.

(define (concatenate lists) (%list-case lists '() (reduce-right (lambda (a b) (append a b)) '() lists)))

(define (append-reverse list tail)
  (let turn ((list list) (tail tail))
    (%list-case list tail (turn (%cdr list) (cons (%car list) tail)))))

(define (zip first . others) (apply map list first others))
(define (unzip1 rows) (map car rows))
(define (unzip2 rows) (values (map car rows) (%each (row rows) (cadr row))))
(define (unzip3 rows) (values (map car rows) (%each (row rows) (cadr row)) (%each (row rows) (third row))))

(define (unzip4 rows)
  (values (map car rows) (%each (row rows) (cadr row)) (%each (row rows) (third row)) (%each (row rows) (fourth row))))

(define (unzip5 rows)
  (values (map car rows) (%each (row rows) (cadr row)) (%each (row rows) (third row)) (%each (row rows) (fourth row))
          (%each (row rows) (fifth row))))

;;; Folds.

;; Walks lists side by side: some that are named, or a list of any number. The last form sees `(call (before ...) (after ...))`,
;; which applies `f` to their first elements between those operands, and `(next value ...)`, which goes on to the rest.
(define-syntax %across
  (syntax-rules ()
    ((_ (f call next) (list ...) ((variable start) ...) at-end form)
     (let walk ((list list) ... (variable start) ...)
       (let-syntax ((call (syntax-rules ::: () ((_ (before :::) (after :::)) (f before ::: (%car list) ... after :::))))
                    (next (syntax-rules ::: () ((_ value :::) (walk (%cdr list) ... value :::)))))
         (if (or (%end? %who list) ...) at-end form))))
    ((_ (f call next) all ((variable start) ...) at-end form)
     (let walk ((lists all) (variable start) ...)
       (let ((heads (%heads lists)))
         (let-syntax ((call (syntax-rules ::: ()
                              ((_ (before :::) ()) (apply f before ::: heads))
                              ((_ () (after)) (apply f (append heads (list after))))))
                      (next (syntax-rules ::: () ((_ value :::) (walk (%tails lists) value :::)))))
           (if heads form at-end)))))))

(define-syntax %fold-across
  (syntax-rules () ((_ f seed lists) (%across (f call next) lists ((total seed)) total (next (call () (total)))))))

(define fold
  (case-lambda
    ((f seed a) (%fold-across f seed (a)))
    ((f seed a b) (%fold-across f seed (a b)))
    ((f seed a . others) (let ((all (cons a others))) (%fold-across f seed all)))))

(define-syntax %fold-left-across
  (syntax-rules () ((_ f seed lists) (%across (f call next) lists ((total seed)) total (next (call (total) ()))))))

(define fold-left
  (case-lambda
    ((f seed a) (%fold-left-across f seed (a)))
    ((f seed a b) (%fold-left-across f seed (a b)))
    ((f seed a . others) (let ((all (cons a others))) (%fold-left-across f seed all)))))

(define-syntax %fold-right-across
  (syntax-rules () ((_ f seed lists) (%across (f call next) lists () seed (call () ((next)))))))

(define fold-right
  (case-lambda
    ((f seed a) (%fold-right-across f seed (a)))
    ((f seed a b) (%fold-right-across f seed (a b)))
    ((f seed a . others) (let ((all (cons a others))) (%fold-right-across f seed all)))))

(define (pair-fold f seed a . others)
  (let next ((lists (cons a others)) (total seed))
    (if (%heads lists)
        (let ((tails (%tails lists))) (next tails (apply f (append lists (list total)))))
        total)))

(define (pair-fold-right f seed a . others)
  (let next ((lists (cons a others)))
    (if (%heads lists) (apply f (append lists (list (next (%tails lists))))) seed)))

(define (pair-for-each f a . others)
  (let next ((lists (cons a others)))
    (when (%heads lists)
      (let ((tails (%tails lists))) (apply f lists) (next tails)))))

(define (reduce f identity list) (%list-case list identity (fold f (%car list) (%cdr list))))

(define (reduce-right f identity list)
  (%list-case list identity
    (let next ((x (%car list)) (rest (%cdr list)))
      (%list-case rest x (f x (next (%car rest) (%cdr rest)))))))

(define unfold
  (case-lambda
    ((done? element step seed) (unfold done? element step seed (lambda (seed) '())))
    ((done? element step seed tail)
     (let next ((seed seed))
       (if (done? seed) (tail seed) (cons (element seed) (next (step seed))))))))

(define unfold-right
  (case-lambda
    ((done? element step seed) (unfold-right done? element step seed '()))
    ((done? element step seed tail)
     (let next ((seed seed) (list tail))
       (if (done? seed) list (let ((list (cons (element seed) list))) (next (step seed) list)))))))

(define append-map
  (case-lambda
    ((f a) (concatenate (map f a)))
    ((f a b) (concatenate (map f a b)))
    ((f a . others) (concatenate (apply map f a others)))))

(define-syntax %filter-map-across
  (syntax-rules ()
    ((_ f lists) (%across (f call next) lists () '() (let ((x (call () ()))) (if x (cons x (next)) (next)))))))

(define filter-map
  (case-lambda
    ((f a) (%filter-map-across f (a)))
    ((f a . others) (let ((all (cons a others))) (%filter-map-across f all)))))

(define-syntax %count-across
  (syntax-rules () ((_ f lists) (%across (f call next) lists ((n 0)) n (next (if (call () ()) (+ n 1) n))))))

(define count
  (case-lambda
    ((f a) (%count-across f (a)))
    ((f a . others) (let ((all (cons a others))) (%count-across f all)))))

;;; Filtering and searching.

(define-syntax %those
  (syntax-rules ()
    ((_ (x list) test)
     (let next ((rest list))
       (%list-case rest '()
         (let ((x (%car rest))) (if test (cons x (next (%cdr rest))) (next (%cdr rest)))))))))

(define (filter keep? list) (%those (x list) (keep? x)))
(define (remove drop? list) (%those (x list) (not (drop? x))))

(define (partition in? list)
  (let next ((list list) (in '()) (out '()))
    (%list-case list (values (reverse in) (append-reverse out '()))
      (let ((x (%car list)))
        (if (in? x) (next (%cdr list) (cons x in) out) (next (%cdr list) in (cons x out)))))))

(define (find wanted? list)
  (let next ((list list))
    (%list-case list #f (let ((x (%car list))) (if (wanted? x) x (next (%cdr list)))))))

(define (find-tail wanted? list)
  (let next ((list list))
    (%list-case list #f (if (wanted? (%car list)) list (next (%cdr list))))))

(define (take-while keep? list)
  (let next ((list list))
    (%list-case list '() (let ((x (%car list))) (if (keep? x) (cons x (next (%cdr list))) '())))))

(define (drop-while drop? list)
  (let next ((list list))
    (%list-case list '() (if (drop? (%car list)) (next (%cdr list)) list))))

(define (span keep? list)
  (let next ((list list) (front '()))
    (if (%list-case list #f (keep? (%car list)))
        (next (%cdr list) (cons (%car list) front))
        (values (reverse front) list))))

(define (break stop? list) (span (lambda (x) (not (stop? x))) list))

;; The last call is in tail position. `join` is `or` or `and`.
(define-syntax %quantify
  (syntax-rules ()
    ((_ join f (list ...))
     (if (or (%end? %who list) ...)
         (join)
         (let next ((list list) ...)
           (if (or (%end? %who (%cdr list)) ...)
               (f (%car list) ...)
               (join (f (%car list) ...) (next (%cdr list) ...))))))
    ((_ join f all)
     (let next ((heads (%heads all)) (lists (%tails all)))
       (if heads
           (let ((later (%heads lists)))
             (if later (join (apply f heads) (next later (%tails lists))) (apply f heads)))
           (join))))))

(define any
  (case-lambda
    ((f a) (%quantify or f (a)))
    ((f a b) (%quantify or f (a b)))
    ((f a . others) (let ((all (cons a others))) (%quantify or f all)))))

(define every
  (case-lambda
    ((f a) (%quantify and f (a)))
    ((f a b) (%quantify and f (a b)))
    ((f a . others) (let ((all (cons a others))) (%quantify and f all)))))

(define-syntax %index-across
  (syntax-rules () ((_ f lists) (%across (f call next) lists ((i 0)) #f (if (call () ()) i (next (+ i 1)))))))

(define list-index
  (case-lambda
    ((f a) (%index-across f (a)))
    ((f a . others) (let ((all (cons a others))) (%index-across f all)))))

;;; Deletion, and association lists.

(define delete
  (case-lambda
    ((x list) (%those (y list) (not (equal? x y))))
    ((x list same?) (%those (y list) (not (same? x y))))))

(define delete-duplicates
  (case-lambda
    ((list) (delete-duplicates list equal?))
    ((list same?)
     (let next ((list list))
       (%list-case list '()
         (let ((x (%car list))) (cons x (next (%those (y (%cdr list)) (not (same? x y)))))))))))

(define (alist-cons key value alist) (cons (cons key value) alist))
(define (alist-copy alist) (map (lambda (entry) (if (pair? entry) (cons (%car entry) (%cdr entry)) entry)) alist))

(define alist-delete
  (case-lambda
    ((key alist) (%those (entry alist) (not (equal? key (car entry)))))
    ((key alist same?) (%those (entry alist) (not (same? key (car entry)))))))

;;; Lists as sets. An element of an earlier operand is always the first that `same?` is given.

(define (%subset? same? a b) (every (lambda (x) (%member same? x b)) a))
(define (%has? same? list x) (any (lambda (y) (same? y x)) list))

(define (lset<= same? . lists)
  (or (null? lists) (%chain (lambda (a b) (and (%subset? same? a b) #t)) (%car lists) (%cdr lists))))

(define (lset= same? . lists)
  (define (alike? a b) (and (%subset? same? a b) (every (lambda (y) (%has? same? a y)) b) #t))
  (or (null? lists) (%chain alike? (%car lists) (%cdr lists))))

(define (lset-adjoin same? list . elements)
  (%fold (lambda (set x) (if (%has? same? set x) set (cons x set))) list elements))

(define (lset-union same? . lists)
  (define (union a b)
    (if (null? a) b (fold (lambda (x set) (if (%has? same? set x) set (cons x set))) a b)))
  (%fold union '() lists))

(define (lset-intersection same? list . others)
  (%those (x list) (every (lambda (other) (%member same? x other)) others)))

(define (lset-difference same? list . others)
  (%those (x list) (not (any (lambda (other) (%member same? x other)) others))))

(define (lset-diff+intersection same? list . others)
  (partition (lambda (x) (not (any (lambda (other) (%member same? x other)) others))) list))

(define (lset-xor same? . lists)
  (define (xor a b)
    (append (%those (x a) (not (%member same? x b))) (%those (y b) (not (%has? same? a y)))))
  (%fold xor '() lists))
