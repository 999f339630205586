(* Hadamard's inequality for every n, and the bound on subdeterminants that our default sizes L take from it. *)

Set Warnings "-notation-overridden,-ambiguous-paths".  (* MathComp's own *)
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrint rat zmodp matrix.
From ExactLP Require Import Vertices Sizes.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Gram.

Variable R : realFieldType.

Let squared_row k n (B : 'M[R]_(k, n)) i : (B *m B^T) i i = \sum_j B i j ^+ 2.
Proof. by rewrite mxE; apply: eq_bigr => j _; rewrite mxE. Qed.

Let squared_row_ge0 k n (B : 'M[R]_(k, n)) i : 0 <= (B *m B^T) i i.
Proof. by rewrite squared_row sumr_ge0 // => j _; apply: sqr_ge0. Qed.

(* Make the other rows orthogonal to the first. That keeps the determinant, and lengthens none of them. *)
Let gram k n (B : 'M[R]_(k, n)) : \det (B *m B^T) <= \prod_i (B *m B^T) i i.
Proof.
elim: k B => [|k IH] B; first by rewrite det_mx00 big_ord0.
move: B; rewrite -[k.+1]/(1 + k)%N => B; rewrite -[B]vsubmxK; move: (usubmx B) (dsubmx B) => r C {B}.
pose s := (r *m r^T) 0 0; pose t := s^-1 *: (C *m r^T); pose C' := C - t *m r.
have orthogonal : C' *m r^T = 0.
  have [s0 | s_ne0] := eqVneq s 0.
    suff -> : r = 0 by rewrite trmx0 mulmx0.
    apply/rowP => j; apply/eqP; rewrite mxE -sqrf_eq0; move: s0; rewrite /s squared_row.
    by move/psumr_eq0P => -> // i _; apply: sqr_ge0.
  by rewrite mulmxBl -mulmxA [r *m _]mx11_scalar mul_mx_scalar scalerA mulfV // scale1r subrr.
have orthogonal' : r *m C'^T = 0 by apply: trmx_inj; rewrite trmx_mul trmxK trmx0.
have C_split : C = t *m r + C' by rewrite addrC subrK.
have sheared : col_mx r C = block_mx 1%:M 0 t 1%:M *m col_mx r C'.
  by rewrite mul_block_col !mul1mx mul0mx addr0 -C_split.
rewrite [in X in X <= _]sheared trmx_mul mulmxA -(mulmxA _ (col_mx r C')) 2!det_mulmx det_tr.
rewrite det_lblock !det1 !mul1r mulr1 !tr_col_mx !mul_col_row orthogonal det_ublock det_mx11.
rewrite big_split_ord big_ord1 block_mxEul; apply: ler_wpmul2l; first exact: squared_row_ge0.
apply: le_trans (IH _) _; apply: ler_prod => i _; rewrite squared_row_ge0 block_mxEdr /=.
clearbody C'; rewrite C_split [(_ + C')^T]raddfD mulmxDl !mulmxDr /=.
rewrite -(mulmxA t r C'^T) orthogonal' mulmx0 addr0.
by rewrite [in C' *m (t *m r)^T]trmx_mul (mulmxA C') orthogonal mul0mx add0r [X in _ <= X]mxE ler_addr.
Qed.

Theorem hadamard n (B : 'M[R]_n) : \det B ^+ 2 <= \prod_i \sum_j B i j ^+ 2.
Proof. by have := gram B; rewrite det_mulmx det_tr; under eq_bigr do rewrite squared_row. Qed.

End Gram.

Lemma largest_first (s t : seq nat) k : subseq s t -> sorted geq t -> all (leq 1) t -> (size s <= k)%N ->
  (\prod_(x <- s) x <= \prod_(x <- take k t) x)%N.
Proof.
have geq_trans : transitive geq by move=> a b c ba cb; apply: leq_trans cb ba.
elim: s t k => [|x s IH] t k sub ordered /allP positive few.
  by rewrite big_nil big_seq prodn_cond_gt0 // => y /mem_take/positive.
case: k t few sub ordered positive => // k [|y t] // few sub ordered positive.
rewrite /= !big_cons leq_mul //.
  have := mem_subseq sub (mem_head _ _); rewrite inE => /orP[/eqP -> // |].
  exact: (allP (order_path_min geq_trans ordered)).
apply: IH (path_sorted ordered) _ few; last by apply/allP => z z_in; rewrite positive // inE z_in orbT.
by move: sub; rewrite /=; case: ifP => // _; apply: cons_subseq.
Qed.

(* The product of the k largest squared lengths of M's rows. A zero row counts as 1. *)
Definition longest_rows k m n (M : 'M[int]_(m, n)) : nat :=
  \prod_(x <- take k (sort geq [seq maxn 1 (\sum_j absz (M i j) ^ 2) | i <- enum 'I_m])) x.

(* The square of Hadamard's bound Δ, from the rows or from the columns. *)
Definition hadamard_square m n (M : 'M[int]_(m, n)) : nat :=
  minn (longest_rows (minn m n) M) (longest_rows (minn m n) M^T).

Lemma subdeterminant_le_rows m n (M : 'M[int]_(m, n)) k (f : 'I_k -> 'I_m) (g : 'I_k -> 'I_n) :
  injective f -> injective g -> (absz (\det (mxsub f g M)) ^ 2 <= longest_rows (minn m n) M)%N.
Proof.
move=> f_inj g_inj; pose length i := maxn 1 (\sum_j absz (M i j) ^ 2).
have square (a : int) : a%:~R ^+ 2 = (absz a ^ 2)%:R :> rat.
  by rewrite natrX pmulrn abszE intr_norm real_normK ?num_real.
apply: (@leq_trans (\prod_i length (f i))).
  rewrite -(ler_nat [numDomainType of rat]) -square -det_map_mx (le_trans (hadamard _)) // natr_prod.
  apply: ler_prod => i _; under eq_bigr do rewrite !mxE square.
  rewrite -natr_sum ler0n ler_nat leq_max [X in (_ || (_ <= X))%N](bigID (mem (g @: 'I_k))) /=.
  by rewrite big_imset ?leq_addr ?orbT //; apply: in2W.
have geq_trans : transitive geq by move=> a b c ba cb; apply: leq_trans cb ba.
have geq_total : total geq by move=> a b; apply: leq_total.
pose chosen := [seq length i | i <- enum 'I_m & i \in f @: 'I_k].
have -> : (\prod_i length (f i) = \prod_(x <- sort geq chosen) x)%N.
  by rewrite (perm_big chosen) ?perm_sort // big_map big_filter big_enum_cond /= big_imset //; apply: in2W.
apply: largest_first; first by apply: subseq_sort => //; apply/map_subseq/filter_subseq.
- exact: sort_sorted.
- by rewrite all_sort all_map; apply/allP => i _; apply: leq_maxl.
rewrite size_sort size_map enumT -/(enum_mem _) -cardE card_imset // leq_min.
by have := leq_card _ f_inj; have := leq_card _ g_inj; rewrite !card_ord => -> ->.
Qed.

(* The subdeterminant of any k different rows and k different columns. *)
Theorem subdeterminant_le_hadamard m n (M : 'M[int]_(m, n)) k (f : 'I_k -> 'I_m) (g : 'I_k -> 'I_n) :
  injective f -> injective g -> (absz (\det (mxsub f g M)) ^ 2 <= hadamard_square M)%N.
Proof.
move=> f_inj g_inj; rewrite leq_min subdeterminant_le_rows //.
by rewrite -det_tr trmx_mxsub minnC subdeterminant_le_rows.
Qed.

(* So Hadamard's bound may stand in for the largest determinant in Avila's L. *)
Theorem L_le_hadamard m n (A : 'M[int]_(m, n)) (c : 'rV[int]_n) (delta : nat) :
  (0 < delta)%N -> (hadamard_square (equations A) <= delta ^ 2)%N -> (avila_L A c <= size_for c delta)%N.
Proof.
move=> delta_gt0 large; apply: size_for_le => // f f_inj.
by rewrite -abszE lez_nat -leq_sqr (leq_trans _ large) // subdeterminant_le_hadamard.
Qed.
