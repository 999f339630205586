(* What a linear program is, and what can be claimed of it. Variables are numbered from 0. *)

From Coq Require Import DecimalString String List QArith.
Open Scope Q_scope.

Inductive direction := Minimise | Maximise.
Record bounds := Bounds { lower : option Q; upper : option Q }.  (* None is no bound. *)
Record term := Term { coefficient : Q; variable : N }.
Record column := Column { cost : Q; column_bounds : bounds }.
Record row := Row { row_bounds : bounds; terms : list term }.
Record lp := LP { sense : direction; offset : Q; columns : list column; rows : list row }.

Fixpoint sum {A} (f : A -> Q) (l : list A) : Q :=
  match l with nil => 0 | a :: rest => f a + sum f rest end.

Fixpoint numbered {A} (first : N) (l : list A) : list (N * A) :=
  match l with nil => nil | a :: rest => (first, a) :: numbered (N.succ first) rest end.

Definition within (b : bounds) (v : Q) : Prop :=
  match lower b with Some l => l <= v | None => True end /\
  match upper b with Some u => v <= u | None => True end.

Definition value (ts : list term) (x : N -> Q) : Q :=
  sum (fun t => coefficient t * x (variable t)) ts.

Definition feasible (p : lp) (x : N -> Q) : Prop :=
  Forall (fun r => within (row_bounds r) (value (terms r) x)) (rows p) /\
  Forall (fun '(j, c) => within (column_bounds c) (x j)) (numbered 0 (columns p)).

Definition objective (p : lp) (x : N -> Q) : Q :=
  offset p + sum (fun '(j, c) => cost c * x j) (numbered 0 (columns p)).

Definition better (s : direction) (a b : Q) : Prop :=
  match s with Minimise => a < b | Maximise => b < a end.

(* The claims. *)

Definition optimal (p : lp) (v : Q) : Prop :=
  (exists x, feasible p x /\ objective p x == v) /\
  (forall x, feasible p x -> ~ better (sense p) (objective p x) v).

Definition never_beats (p : lp) (v : Q) : Prop :=
  forall x, feasible p x -> ~ better (sense p) (objective p x) v.

Definition infeasible (p : lp) : Prop :=
  forall x, ~ feasible p x.

Definition unbounded (p : lp) : Prop :=
  forall v, exists x, feasible p x /\ better (sense p) (objective p x) v.

(* Coq reads long numerals slowly. So a long p/q is written as a fraction of two strings of decimal digits. *)

Definition whole (digits : string) : Q :=
  match NilZero.uint_of_string digits with Some d => inject_Z (Z.of_uint d) | None => 0 end.

Definition fraction (p q : string) : Q := whole p / whole q.
