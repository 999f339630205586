(* The checker of certificate version 1. It is proven sound, so none of it has to be trusted. *)

From Coq Require Import Bool FMapPositive List QArith.
From Bignums Require Import BigQ.
From ExactLP Require Import LP.
Import ListNotations.

Record entry := Entry { index : N; amount : bigQ }.
(* A vector's values are its entries over its denominator, and 0 where it has no entry. *)
Record vector := Vector { denominator : bigQ; entries : list entry }.

Inductive certificate :=
  | Optimal (optimum : Q) (point multipliers : vector)
  | Bounded (bound : Q) (multipliers : vector)
  | Infeasible (multipliers : vector)
  | Unbounded (point ray : vector).

Definition claim (p : lp) (c : certificate) : Prop :=
  match c with
  | Optimal v _ _ => optimal p v
  | Bounded v _ => never_beats p v
  | Infeasible _ => infeasible p
  | Unbounded _ _ => unbounded p
  end.

(* Arithmetic. Nothing is reduced, so the long numerators of a vertex meet no gcd. *)

Notation big := BigQ.of_Q.

Definition below (a b : bigQ) : bool :=
  match BigQ.compare a b with Lt => true | _ => false end.

Definition times (k : bigN) (p : bigZ) : bigZ :=
  if BigN.eqb k BigN.one then p else BigZ.mul (BigZ.Pos k) p.

(* The sum over the least common denominator. BigQ's own is over the product. *)
Definition plus (a b : bigQ) : bigQ :=
  match a, b with
  | BigQ.Qq p q, BigQ.Qq r s =>
      let g := if BigN.eqb q s then q else BigN.gcd q s in
      let k := BigN.div s g in
      if BigN.eqb q BigN.zero || BigN.eqb s BigN.zero then BigQ.add a b
      else BigQ.Qq (BigZ.add (times k p) (times (BigN.div q g) r)) (BigN.mul k q)
  | _, _ => BigQ.add a b
  end.

Definition add_product (a : Q) (v total : bigQ) : bigQ :=
  if BigQ.eq_bool v BigQ.zero || Qeq_bool a 0 then total else plus (BigQ.mul (big a) v) total.

Definition table := PositiveMap.t bigQ.
Definition no_values : table := PositiveMap.empty bigQ.
Definition put (t : table) (j : N) (v : bigQ) : table := PositiveMap.add (N.succ_pos j) v t.
Definition get (t : table) (j : N) : bigQ :=
  match PositiveMap.find (N.succ_pos j) t with Some v => v | None => BigQ.zero end.

Definition table_of (v : vector) : table :=
  fold_left (fun t e => put t (index e) (amount e)) (entries v) no_values.

Definition dot (ts : list term) (x : table) : bigQ :=
  fold_right (fun t => add_product (coefficient t) (get x (variable t))) BigQ.zero ts.

Definition costs (p : lp) : list term :=
  map (fun '(j, c) => Term (cost c) j) (numbered 0 (columns p)).

(* The point and the ray: x is within every bound, once the bounds are multiplied by the scale. *)

Definition fits (scale : bigQ) (b : bounds) (v : bigQ) : bool :=
  match lower b with Some l => negb (below v (add_product l scale BigQ.zero)) | None => true end &&
  match upper b with Some u => negb (below (add_product u scale BigQ.zero) v) | None => true end.

Definition fits_all (p : lp) (scale : bigQ) (x : table) : bool :=
  forallb (fun r => fits scale (row_bounds r) (dot (terms r) x)) (rows p) &&
  forallb (fun '(j, c) => fits scale (column_bounds c) (get x j)) (numbered 0 (columns p)).

(* The multipliers: with d = k c - A'y, k c.x = y.(Ax) + d.x, and each term has a least value. *)

Fixpoint least {A} (limits : A -> bounds) (weight : A -> bigQ) (l : list A) : option bigQ :=
  match l with
  | [] => Some BigQ.zero
  | a :: rest =>
      let w := weight a in
      let bound := match BigQ.compare w BigQ.zero with
                   | Eq => Some 0 | Gt => lower (limits a) | Lt => upper (limits a) end in
      match bound, least limits weight rest with
      | Some b, Some total => Some (add_product b w total)
      | _, _ => None
      end
  end.

Definition add_multiple (w : bigQ) (ts : list term) (d : table) : table :=
  fold_right (fun t d => put d (variable t) (add_product (coefficient t) w (get d (variable t)))) d ts.

Definition minus_rows (y : N -> bigQ) (rs : list (N * row)) : table :=
  fold_right (fun '(i, r) => add_multiple (BigQ.opp (y i)) (terms r)) no_values rs.

Definition low (p : lp) (k : bigQ) (y : N -> bigQ) : option bigQ :=
  let rs := numbered 0 (rows p) in
  let d := minus_rows y rs in
  match least (fun r => row_bounds (snd r)) (fun r => y (fst r)) rs,
        least (fun c => column_bounds (snd c)) (fun c => add_product (cost (snd c)) k (get d (fst c)))
          (numbered 0 (columns p)) with
  | Some a, Some b => Some (plus a b)
  | _, _ => None
  end.

Definition crossed (b : bounds) : bool :=
  match lower b, upper b with Some l, Some u => below (big u) (big l) | _, _ => false end.

Definition signed (s : direction) (v : bigQ) : bigQ :=
  match s with Minimise => v | Maximise => BigQ.opp v end.

(* The format: indices increase and are in range, and a vector's denominator is positive. *)

Fixpoint increasing (from size : N) (l : list N) : bool :=
  match l with
  | [] => true
  | j :: rest => N.leb from j && N.ltb j size && increasing (N.succ j) size rest
  end.

Definition count {A} (l : list A) : N := N.of_nat (length l).

Definition well_formed (p : lp) : bool :=
  let n := count (columns p) in forallb (fun r => increasing 0 n (map variable (terms r))) (rows p).

Definition is_vector (size : N) (v : vector) : bool :=
  below BigQ.zero (denominator v) && increasing 0 size (map index (entries v)).

Definition is_point (p : lp) (x : vector) : bool :=
  is_vector (count (columns p)) x && fits_all p (denominator x) (table_of x).

Definition gives_bound (p : lp) (v : Q) (y : vector) : bool :=
  let k := signed (sense p) (denominator y) in
  let weights := table_of y in
  is_vector (count (rows p)) y &&
  match low p k (fun i => signed (sense p) (get weights i)) with
  | Some bound => BigQ.eq_bool bound (BigQ.mul k (BigQ.sub (big v) (big (offset p))))
  | None => false
  end.

Definition check (p : lp) (c : certificate) : bool :=
  well_formed p &&
  match c with
  | Optimal v x y =>
      let rest := BigQ.sub (big v) (big (offset p)) in
      is_point p x && BigQ.eq_bool (dot (costs p) (table_of x)) (BigQ.mul (denominator x) rest) &&
      gives_bound p v y
  | Bounded v y => gives_bound p v y
  | Infeasible y =>
      is_vector (count (rows p)) y &&
      (existsb crossed (map row_bounds (rows p) ++ map column_bounds (columns p)) ||
       match low p BigQ.zero (get (table_of y)) with
       | Some bound => below BigQ.zero bound
       | None => false
       end)
  | Unbounded x r =>
      is_point p x && is_vector (count (columns p)) r && fits_all p BigQ.zero (table_of r) &&
      below (signed (sense p) (dot (costs p) (table_of r))) BigQ.zero
  end.
