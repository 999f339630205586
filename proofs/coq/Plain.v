(* From a claim about a model to the same claim about written inequalities. *)

From Coq Require Import List Lqa QArith.
From ExactLP Require Import LP.
Import ListNotations.
Unset Lia Cache. Unset Nia Cache. Unset Nra Cache.

Definition listed (l : list Q) (j : N) : Q := nth (N.to_nat j) l 0.

Fixpoint conjunction (l : list Prop) : Prop :=
  match l with [] => True | [P] => P | P :: rest => P /\ conjunction rest end.

Definition condition (b : bounds) (v : Q) : list Prop :=
  match b with Bounds None None => [] | _ => [within b v] end.

Definition conditions (p : lp) (x : N -> Q) : list Prop :=
  flat_map (fun r => condition (row_bounds r) (value (terms r) x)) (rows p) ++
  flat_map (fun '(j, c) => condition (column_bounds c) (x j)) (numbered 0 (columns p)).

Lemma conjunction_spec l : conjunction l <-> Forall (fun P => P) l.
Proof.
  induction l as [|P l IH]; [now split|]. rewrite Forall_cons_iff, <- IH. destruct l; cbn; tauto.
Qed.

Lemma condition_spec b v : Forall (fun P => P) (condition b v) <-> within b v.
Proof.
  destruct b as [[l|] [u|]]; cbn [condition]; rewrite <- conjunction_spec; cbn [conjunction]; now split.
Qed.

Lemma conditions_spec p x : feasible p x <-> conjunction (conditions p x).
Proof.
  unfold feasible, conditions. rewrite conjunction_spec, Forall_app, !Forall_flat_map.
  split; intros [Rows Columns]; (split; [revert Rows | revert Columns]); apply Forall_impl;
    intros [? ?]; apply condition_spec.
Qed.

Lemma both (A B C D : Prop) : (A <-> C) -> (B <-> D) -> (A /\ B <-> C /\ D).
Proof. tauto. Qed.

(* Otherwise Coq, in comparing two sums, may take their numerators apart, which takes exponential time. *)
Strategy 1000 [Qplus Qminus Qmult Qopp Qle Qlt Qeq fraction].

(* Each row is held against its own inequality, so that no search sees two of them. *)
Ltac same_inequalities :=
  intros; rewrite conditions_spec; cbv - [Qplus Qminus Qmult Qopp Qle Qeq iff fraction inject_Z];
  repeat (apply both; [split; intro; lra|]); split; intro; first [exact I | lra].

Ltac same_sum := intros; cbv - [Qplus Qminus Qmult Qopp Qeq fraction inject_Z]; lra.

Section Plainly.
  Variables (p : lp) (allowed : (N -> Q) -> Prop) (f : (N -> Q) -> Q).
  Hypothesis Allowed : forall x, feasible p x <-> allowed x.
  Hypothesis Objective : forall x, objective p x == f x.

  Lemma bound_plainly v : never_beats p v ->
    forall x, allowed x -> match sense p with Minimise => v <= f x | Maximise => f x <= v end.
  Proof.
    intros Best z Z%Allowed%Best. specialize (Objective z). destruct (sense p); cbn [better] in Z; lra.
  Qed.

  Lemma optimal_plainly v : optimal p v ->
    (forall x, allowed x -> match sense p with Minimise => v <= f x | Maximise => f x <= v end) /\
    (exists x, allowed x /\ f x == v).
  Proof.
    intros [[x [Feasible Value]] Best]. split; [now apply bound_plainly|].
    exists x. now rewrite <- Allowed, <- Objective.
  Qed.

  Lemma infeasible_plainly : infeasible p -> forall x, ~ allowed x.
  Proof. intros Empty x. now rewrite <- Allowed. Qed.

  Lemma unbounded_plainly : unbounded p -> forall v, exists x, allowed x /\ better (sense p) (f x) v.
  Proof.
    intros Beyond v. destruct (Beyond v) as [x [Feasible%Allowed Better]]. exists x. split; [trivial|].
    specialize (Objective x). destruct (sense p); cbn [better] in *; lra.
  Qed.
End Plainly.
