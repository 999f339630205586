(* The steps of a certificate, from the bits that exactlp/writeups/coq_steps.py packs them into. Coq reads
   those many times as fast as terms. Nothing is proven here, since a wrong step could only fail the check. *)

From Coq Require Import NArith PArray Uint63.
From Bignums Require Import BigQ.
From ExactLP Require Import IntegerChecker.

Section Reading.
  (* A page has 1,024 words, and a word has 63 bits, the least first. *)
  Variable pages : array (array int).
  Local Open Scope uint63_scope.

  (* A reader takes the position of its first bit, and returns its value with the next position. *)
  Definition reader (A : Type) := int -> A * int.

  Notation "'read' x <- a ; b" := (fun here => let (x, there) := a here in b there)
    (at level 200, x name, a at level 100, b at level 200, only parsing).
  Notation done x := (fun here : int => (x, here)) (only parsing).

  Definition word_at (i : int) : int := PArray.get (PArray.get pages (i >> 10)) (i land 1023).

  Definition bits (k : int) : reader int := fun here =>
    let i := Uint63.div here 63 in
    let skipped := here - 63 * i in
    (((word_at i >> skipped) lor (word_at (i + 1) << (63 - skipped))) land ((1 << k) - 1), here + k).

  Fixpoint positive_of (fuel : nat) (i : int) : positive :=
    match fuel with
    | O => xH
    | S fuel =>
        if i <=? 1 then xH else
        if i land 1 =? 0 then xO (positive_of fuel (i >> 1)) else xI (positive_of fuel (i >> 1))
    end.

  Definition name (width : int) : reader positive := read i <- bits width; done (positive_of Uint63.size i).

  Definition length_in (k : int) : reader N :=
    read i <- bits k; done (if i =? 0 then N0 else Npos (positive_of Uint63.size i)).

  (* Six bits give a number's length. Or they are 63, and limbs of 62 bits follow, the greatest first. *)
  Definition natural : reader bigN :=
    read k <- bits 6;
    if k <? 63 then read i <- bits k; done (BigN.N0 i) else
    read n <- length_in 20; fun here =>
    N.iter n (fun '(high, here) =>
        let (limb, there) := bits 62 here in
        (BigN.add (BigN.mul high (BigN.N0 (1 << 62))) (BigN.N0 limb), there))
      (BigN.zero, here).

  Definition integer : reader bigZ :=
    read sign <- bits 1; read n <- natural; done (if sign =? 0 then BigZ.Pos n else BigZ.Neg n).

  Definition rational : reader bigQ :=
    read p <- integer; read over <- bits 1;
    if over =? 0 then done (BigQ.Qz p) else read q <- natural; done (BigQ.Qq p q).

  (* The list comes out reversed, which no step minds. *)
  Definition several {A} (width : int) (item : reader A) : reader (list A) :=
    read n <- length_in width; fun here =>
    N.iter n (fun '(l, here) => let (a, there) := item here in (cons a l, there)) (nil, here).

  Definition some_pairs (width : int) : reader pairs :=
    several width (read v <- name width; read a <- integer; done (v, a)).

  Definition a_bound (width : int) : reader bound :=
    read v <- name width; read s <- bits 1; read k <- rational;
    done (Bound v (if s =? 0 then AtLeast else AtMost) k).

  (* A step starts with its kind, and the number of bits in each of its names and counts. *)
  Definition a_step : reader step :=
    read kind <- bits 4; read width <- bits 5;
    let v := name width in let l := some_pairs width in let b := a_bound width in
    if kind =? 0 then read w <- integer; read y <- l; read bs <- several width b; done (Fix w y bs) else
    if kind =? 1 then read w <- integer; read y <- l; done (Leaf w y) else
    if kind =? 2 then read b <- b; done (Split b) else
    if kind =? 3 then read b <- b; done (Cut b) else
    if kind =? 4 then read v <- v; read l <- l; done (Define v l) else
    if kind =? 5 then read v <- v; done (Drop v) else
    if kind =? 6 then read v <- v; done (Empty v) else
    if kind =? 7 then read scale <- integer; read x <- l; done (Point scale x) else
    if kind =? 8 then read r <- l; done (Ray r) else
    if kind =? 9 then read t <- rational; read w <- integer; read y <- l; done (OpenAt t w y) else
    done OpenWithoutBound.

  Definition unpacked (count : N) : stream := Stream int 0 a_step count.
End Reading.
