(* An integer program is a linear program in which the listed variables must be integers. *)

From Coq Require Import List QArith.
From ExactLP Require Import LP.

Record ip := IP { relaxation : lp; integers : list N }.

Coercion inject_Z : Z >-> Q.  (* An integer may stand where a rational is expected. *)

Definition is_integer (v : Q) : Prop := exists k : Z, v == k.

Definition integer_feasible (p : ip) (x : N -> Q) : Prop :=
  feasible (relaxation p) x /\ Forall (fun j => is_integer (x j)) (integers p).

(* The claims. Where a search has left a gap, the first two hold with different values. *)

Definition integer_attains (p : ip) (v : Q) : Prop :=
  exists x, integer_feasible p x /\ objective (relaxation p) x == v.

Definition integer_never_beats (p : ip) (v : Q) : Prop :=
  forall x, integer_feasible p x -> ~ better (sense (relaxation p)) (objective (relaxation p) x) v.

Definition integer_optimal (p : ip) (v : Q) : Prop :=
  integer_attains p v /\ integer_never_beats p v.

Definition integer_infeasible (p : ip) : Prop :=
  forall x, ~ integer_feasible p x.

Definition integer_unbounded (p : ip) : Prop :=
  forall v, exists x, integer_feasible p x /\ better (sense (relaxation p)) (objective (relaxation p) x) v.
