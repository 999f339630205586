(* From a claim about an integer program to the same claim about written inequalities over Z and Q. *)

From Coq Require Import List Lqa QArith Qround.
From ExactLP Require Import LP IP.
Unset Lia Cache. Unset Nia Cache. Unset Nra Cache.

Definition listed (l : list Z) (j : N) : Z := nth (N.to_nat j) l 0%Z.

(* The point that has its integer variables from z, and the others from x. *)
Definition mixed (p : ip) (z : N -> Z) (x : N -> Q) (j : N) : Q :=
  if existsb (N.eqb j) (integers p) then inject_Z (z j) else x j.

Lemma sum_equal {A} (f g : A -> Q) l : (forall a, f a == g a) -> sum f l == sum g l.
Proof. intros E. induction l as [|a l IH]; cbn [sum]; now rewrite ?E, ?IH. Qed.

Lemma within_equal b u v : u == v -> within b u -> within b v.
Proof. unfold within. destruct (lower b), (upper b); intuition lra. Qed.

Lemma same_point p x y :
  (forall j, x j == y j) -> feasible p x -> feasible p y /\ objective p x == objective p y.
Proof.
  intros E [Rows Columns]. split; [split|].
  - revert Rows. apply Forall_impl. intros r. apply within_equal, sum_equal. intros t. now rewrite E.
  - revert Columns. apply Forall_impl. intros [j c]. apply within_equal, E.
  - apply Qplus_inj_l, sum_equal. intros [j c]. now rewrite E.
Qed.

Section Plainly.
  Variables (p : ip) (allowed : (N -> Z) -> (N -> Q) -> Prop) (f : (N -> Z) -> (N -> Q) -> Q).
  Hypothesis Allowed : forall z x, feasible (relaxation p) (mixed p z x) <-> allowed z x.
  Hypothesis Objective : forall z x, objective (relaxation p) (mixed p z x) == f z x.

  Lemma from_plain z x : allowed z x -> integer_feasible p (mixed p z x).
  Proof.
    split; [now apply Allowed|]. apply Forall_forall. intros j Member. exists (z j). unfold mixed.
    rewrite (proj2 (existsb_exists _ _)); [reflexivity|]. exists j. now rewrite N.eqb_refl.
  Qed.

  Lemma to_plain x : integer_feasible p x -> exists z, allowed z x /\ objective (relaxation p) x == f z x.
  Proof.
    intros [Feasible Integers]. exists (fun j => Qfloor (x j)). rewrite <- Allowed, <- Objective.
    apply same_point; [|trivial]. intros j. unfold mixed.
    destruct (existsb _ _) eqn:Member; [|reflexivity].
    apply existsb_exists in Member as [i [Member <-%N.eqb_eq]]. rewrite Forall_forall in Integers.
    destruct (Integers _ Member) as [k K]. now rewrite K, Qfloor_Z.
  Qed.

  Lemma attains_plainly v : integer_attains p v -> exists z x, allowed z x /\ f z x == v.
  Proof. intros [x [[z [Found Value]]%to_plain V]]. exists z, x. now rewrite <- Value. Qed.

  Lemma never_beats_plainly v : integer_never_beats p v -> forall z x, allowed z x ->
    match sense (relaxation p) with Minimise => v <= f z x | Maximise => f z x <= v end.
  Proof.
    intros Best z x Worse%from_plain%Best. specialize (Objective z x).
    destruct (sense _); cbn [better] in Worse; lra.
  Qed.

  Lemma infeasible_plainly : integer_infeasible p -> forall z x, ~ allowed z x.
  Proof. intros Empty z x Feasible%from_plain. exact (Empty _ Feasible). Qed.

  Lemma unbounded_plainly : integer_unbounded p ->
    forall v, exists z x, allowed z x /\ better (sense (relaxation p)) (f z x) v.
  Proof.
    intros Beyond v. destruct (Beyond v) as [x [[z [Found Value]]%to_plain Better]]. exists z, x.
    split; [trivial|]. destruct (sense _); cbn [better] in *; lra.
  Qed.
End Plainly.
