#lang racket
;; Works out each sample's `answer` line with Racket's own control operators, contracts, classes and
;; parameters. Run it with `racket tests/tests/gallery/confirm.rkt`.

(require racket/runtime-path racket/control)
(define-runtime-path samples "../../../machines/samples")
(define-namespace-anchor anchor)

(define (stop name) (raise (format "error ~a" name)))
(define (divide a b) (if (zero? b) (stop 'division_by_zero) (quotient a b)))

;; A deep handler is a prompt that each resumption puts back.
(struct request (name argument resume))
(define (perform* name argument) (control0 k (request name argument k)))
(define (handle* body return clauses)
  (let loop ([next body])
    (match (prompt0 (next))
      [(request name argument k)
       (define (resume value) (loop (λ () (k value))))
       (match (assq name clauses)
         [(cons _ clause) (clause argument resume)]
         [#f (resume (perform* name argument))])]
      [value (return value)])))

(define (contract-of type)
  (match type
    ['int exact-integer?]
    ['bool boolean?]
    ['any any/c]
    [`(-> ,from ,to) (-> (contract-of from) (contract-of to))]))

(define (functional e)
  (match e
    ['/ 'divide]
    ['callcc 'call/cc]
    [`(set! ,x ,e) `(let ([new ,(functional e)]) (begin0 ,x (set! ,x new)))]
    [`(perform ,name ,e) `(perform* ',name ,(functional e))]
    [`(handle ,e (return ,x ,e0) (,names ,xs ,es) ...)
     `(handle* (λ () ,(functional e)) (λ ,x ,(functional e0))
               (list ,@(for/list ([name names] [x xs] [e es]) `(cons ',name (λ ,x ,(functional e))))))]
    [`(typed-lambda (,x : ,from) : ,to ,e) (functional `(cast (lambda (,x) ,e) (-> ,from ,to)))]
    [`(cast ,e ,type) `(contract (contract-of ',type) ,(functional e) 'blame_term 'blame_context)]
    [`(amb ,es ...) `((shift k (append-map k (list ,@(for/list ([e es]) `(λ () ,(functional e)))))))]
    [`(require ,e) `(or ,(functional e) (shift k '(fail)))]
    [(? list?) (map functional e)]
    [_ e]))

(define (imperative s)
  (match s
    [`(var ,x ,e ,ss ...) `(let ([,x ,(imperative e)]) ,@(map imperative ss) 0)]
    [`(set ,x ,e) `(set! ,x ,(imperative e))]
    [`(if ,e ,yes ,no) `(if (zero? ,(imperative e)) ,(imperative no) ,(imperative yes))]
    [`(while ,e ,ss ...) `(do () ((zero? ,(imperative e))) ,@(map imperative ss))]
    [`(,(and test (or '< '=)) ,a ,b) `(if (,test ,(imperative a) ,(imperative b)) 1 0)]
    [(? list?) (map imperative s)]
    [_ (functional s)]))

(define variables (make-hasheq))
(define (variable name) (hash-ref! variables name (λ () (make-parameter #f))))
(define (dynamic e)
  (match e
    [`(let ((,x ,e1)) ,e) (dynamic `((lambda (,x) ,e) ,e1))]
    [`(lambda (,x) ,e) `(λ (value) (parameterize ([(variable ',x) value]) ,(dynamic e)))]
    [(? list?) (map dynamic e)]
    [(? symbol?) `(or ((variable ',e)) (stop 'unbound))]
    [_ e]))

;; Racket's classes inherit from a class, not an object, so these are the samples written out again.
(define (objects name)
  (match name
    ["shapes.objects"
     (define square% (class object% (init-field side) (super-new) (define/public (area) (* side side))))
     (define rectangle% (class object% (init-field width height) (super-new) (define/public (area) (* width height))))
     (+ (send (make-object square% 3) area) (send (make-object rectangle% 2 7) area) (send (make-object square% 1) area))]
    ["override.objects"
     (define counter%
       (class object% (init-field count) (super-new)
         (define/public (step) 1)
         (define/public (tick) (set! count (+ count (step))) count)))
     (define leaper% (class counter% (init start) (init-field size) (super-make-object start) (define/override (step) size)))
     (define counter (make-object leaper% 5 10))
     (send counter tick)
     (send counter tick)]
    ["misunderstood.objects"
     (define box% (class object% (init-field contents) (super-new) (define/public (get) contents)))
     (define cat% (class object% (super-new) (define/public (purr) 1)))
     (send (send (make-object box% (new cat%)) get) bark)]))

(define (answer machine name program)
  (define (run e) (eval e (namespace-anchor->namespace anchor)))
  (with-handlers ([string? values]
                  [exn:fail:object? (λ (_) "error not_understood")]
                  [exn:fail:contract:blame? (λ (e) (format "error ~a" (blame-positive (exn:fail:contract:blame-object e))))])
    (match machine
      ["imp" (~a (run `(let/ec return ,(imperative program))))]
      ["dynamic-scope" (~a (run (dynamic program)))]
      ["objects" (~a (objects name))]
      ["amb"
       (define-values (numbers failures) (partition number? (remove-duplicates (run `(reset (list ,(functional program)))))))
       (string-join (map ~a (append (sort numbers <) failures)) " or ")]
      [_ (match (run `(prompt0 ,(functional program)))
           [(? request?) "error unhandled"]
           [value (~a value)])])))

(define wrong
  (for*/sum ([machine '("cesk-ext" "iswim" "imp" "shift-reset" "effects" "objects" "blame" "dynamic-scope" "amb")]
             [name (directory-list (build-path samples machine))])
    (define file (build-path samples machine name))
    (define stated (second (regexp-match #rx"; answer: ([^\n]*)" (file->string file))))
    (define found (answer machine (path->string name) (file->value file)))
    (printf "~a: ~a~a\n" name found (if (equal? stated found) "" (format ", but the sample says ~a" stated)))
    (if (equal? stated found) 0 1)))
(exit (min wrong 1))
