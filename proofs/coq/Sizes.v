(* Avila's input length L of a problem in Karmarkar's form, min c·x with Ax = 0, Σx = 1 and x ≥ 0, and his
   estimate L̃ (section 3.1 of "Método de Karmarkar"). For every m and n, L ≤ L̃. *)

Set Warnings "-notation-overridden,-ambiguous-paths".  (* MathComp's own *)
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrint zmodp matrix mxalgebra.
From ExactLP Require Import Vertices.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma det_repeated_column (R : comRingType) k n (M : 'M[R]_(k, n)) (f : 'I_k -> 'I_n) :
  ~~ injectiveb f -> \det (colsub f M) = 0.
Proof.
move=> /injectivePn[i [j other same]]; rewrite -det_tr (determinant_alternate other) // => r.
by rewrite !mxE same.
Qed.

Section Sizes.

Variables (m n : nat) (A : 'M[int]_(m, n)) (c : 'rV[int]_n).

(* The rows of the equations: those of A, and then a row of ones. *)
Definition equations : 'M[int]_(m + 1, n) := col_mx A (const_mx 1).

(* The largest |det| of any m + 1 columns. It is 1 if none are independent, so that it has a logarithm. *)
Definition largest_basis : nat :=
  maxn 1 (\max_(f : {ffun 'I_(m + 1) -> 'I_n}) absz (\det (colsub f equations))).

(* ⌈1 + log(1 + max|c|) + log(det)⌉. `up_log 2 k` is the least L with k ≤ 2^L. *)
Definition size_for (det : nat) : nat := up_log 2 (2 * (1 + \max_j absz (c 0%R j)) * det).

Definition avila_L : nat := size_for largest_basis.
Definition avila_estimate : nat := size_for ((1 + m) * \prod_i \prod_j (1 + absz (A i j))).

Lemma size_for_le det : (0 < det)%N ->
  (forall f : 'I_(m + 1) -> 'I_n, injective f -> `|\det (colsub f equations)| <= det%:Z) ->
  (avila_L <= size_for det)%N.
Proof.
move=> det_gt0 bound; rewrite leq_up_log // leq_mul // geq_max det_gt0; apply/bigmax_leqP => f _.
by have [/injectiveP/bound | /det_repeated_column ->] := boolP (injectiveb f).
Qed.

Lemma basis_le_two_to_L (f : 'I_(m + 1) -> 'I_n) : (absz (\det (colsub f equations)) <= 2 ^ avila_L)%N.
Proof.
apply: leq_trans (up_logP _ _) => //; apply: leq_trans (leq_pmull _ _) => //.
rewrite leq_max (leq_trans _ (leq_bigmax (finfun f))) ?orbT // eq_leq //; congr (absz (\det _)).
by apply/matrixP => i j; rewrite !mxE ffunE.
Qed.

Theorem L_le_estimate : (avila_L <= avila_estimate)%N.
Proof.
apply: size_for_le => [|f f_inj]; first by rewrite muln_gt0 /=; do 2![apply: prodn_gt0 => ?].
apply: le_trans (det_le_rows _) _; rewrite big_split_ord big_ord1 /= mulrC PoszM.
apply: ler_pmul; [exact: sumr_ge0 | by apply: prodr_ge0 => i _; apply: sumr_ge0 | |].
  under eq_bigr do rewrite mxE col_mxEd mxE normr1.
  by rewrite sumr_const card_ord natz addnC.
rewrite (big_morph Posz PoszM (erefl 1%:Z)); apply: ler_prod => i _; rewrite sumr_ge0 //=.
rewrite (big_morph Posz PoszM (erefl 1%:Z)); under eq_bigr do rewrite mxE col_mxEu.
under [X in _ <= X]eq_bigr do rewrite addnC PoszD.
apply: le_trans (prod_injective (c := fun j => `|A i j| + 1) f_inj (fun j => succ_ge1 _)).
by have := sum_le_prod (index_enum _) (fun j => A i (f j)) 0; rewrite normr0 addr0 add0r mulr1.
Qed.

End Sizes.
