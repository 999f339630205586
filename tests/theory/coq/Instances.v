(* MathComp's matrices and sums do not compute. This file proves each size equal to a function on lists that
   does, and then meets the theorems' hypotheses on examples, so that none of them holds vacuously. *)

Set Warnings "-all".
From mathcomp Require Import all_ssreflect all_algebra.
From ExactLP Require Import Vertices Volume Sizes Purification Hadamard.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Open Scope ring_scope.

Definition entries (T : zmodType) (rows : seq (seq T)) i j := (nth [::] rows i)`_j.
Definition table (T : Type) m n (a : nat -> nat -> T) := \matrix_(i < m, j < n) a i j.
Definition over T (op : T -> T -> T) start n (F : nat -> T) := foldr (fun i => op (F i)) start (iota 0 n).

Lemma overE T (op : T -> T -> T) start n (F : 'I_n -> T) (G : nat -> T) :
  (forall i, F i = G i) -> \big[op/start]_i F i = over op start n G.
Proof.
by move=> same; rewrite (eq_bigr _ (fun i _ => same i)) -(big_mkord xpredT) /index_iota subn0 unlock.
Qed.

Fixpoint laplace n (a : nat -> nat -> int) : int :=
  if n is k.+1 then over +%R 0 n (fun j => a 0%N j * ((-1) ^+ j * laplace k (fun r s => a r.+1 (bump j s))))
  else 1.

Lemma laplaceE n (B : 'M[int]_n) (a : nat -> nat -> int) : (forall i j, B i j = a i j) -> \det B = laplace n a.
Proof.
elim: n B a => [|n IH] B a same; first exact: det_mx00.
rewrite (expand_det_row _ ord0); apply: overE => j; rewrite same; congr (_ * (_ * _)).
by apply: IH => r s; rewrite !mxE same.
Qed.

Fixpoint words k n := if k is j.+1 then [seq x :: s | x <- iota 0 n, s <- words j n] else [:: [::]].

Lemma in_words k n s : (s \in words k n) = (size s == k) && all (gtn n) s.
Proof.
elim: k s => [|k IH] s; first by case: s.
apply/allpairsP/idP => [[[x t] /= []] |].
  by rewrite mem_iota IH /= => x_lt /andP[count small] ->; apply/and3P.
case: s => // x t /and3P[count x_lt small]; exists (x, t).
by rewrite /= mem_iota IH; split=> //; apply/andP.
Qed.

Definition power m n (a b : nat -> nat -> int) : int :=
  over *%R 1 m (fun i => over *%R 1 n (fun j => factor (a i j))) * over *%R 1 m (fun i => factor (b i 0%N))
  * ((m * n)%:R * 2%:R).

Lemma powerE m n a b : two_to_L (table m n a) (table m 1 b) = power m n a b.
Proof. by congr (_ * _ * _); do ![apply: overE => ?]; rewrite mxE. Qed.

Definition length n (c : nat -> nat -> int) det :=
  up_log 2 (2 * (1 + over maxn 0%N n (fun j => absz (c 0%N j))) * det).

Lemma lengthE n c det : size_for (table 1 n c) det = length n c det.
Proof. by congr (up_log 2 (2 * (1 + _) * _)); apply: overE => j; rewrite mxE. Qed.

Lemma estimateE m n a c : avila_estimate (table m n a) (table 1 n c) =
  length n c ((1 + m) * over muln 1%N m (fun i => over muln 1%N n (fun j => 1 + absz (a i j))%N)).
Proof. by rewrite -lengthE; congr (size_for _ (_ * _)); do 2![apply: overE => ?]; rewrite mxE. Qed.

Definition with_ones m (a : nat -> nat -> int) i j := if (i < m)%N then a i j else 1.

Lemma equationsE m n a : equations (table m n a) = table (m + 1) n (with_ones m a).
Proof.
by apply/matrixP => i j; rewrite !mxE /with_ones; case: splitP => k E; rewrite mxE ?E.
Qed.

Lemma avila_LE m n a c : avila_L (table m n a) (table 1 n c) = length n c (maxn 1
  (foldr (fun s => maxn (absz (laplace (m + 1) (fun i j => with_ones m a i (nth 0%N s j)))))
     0%N (words (m + 1) n))).
Proof.
rewrite -lengthE; congr (size_for _ (maxn 1 _)); rewrite equationsE.
pose F s := absz (laplace (m + 1) (fun i j => with_ones m a i (nth 0%N s j))).
have -> : foldr (fun s => maxn (F s)) 0%N (words (m + 1) n) = \max_(s <- words (m + 1) n) F s by rewrite unlock.
have same s (f : 'I_(m + 1) -> 'I_n) : (forall j, f j = nth 0%N s j :> nat) ->
    absz (\det (colsub f (table (m + 1) n (with_ones m a)))) = F s.
  by move=> E; congr (absz _); apply: laplaceE => i j; rewrite !mxE E.
apply/eqP; rewrite eqn_leq; apply/andP; split.
  apply/bigmax_leqP => f _; rewrite (same [seq val (f j) | j <- enum 'I_(m + 1)]) => [|j].
    by rewrite leq_bigmax_seq // in_words size_map size_enum_ord eqxx all_map; apply/allP => j _ /=.
  by rewrite (nth_map j) ?nth_ord_enum ?size_enum_ord.
apply/bigmax_leqP_seq => s; rewrite in_words => /andP[/eqP count /(all_nthP 0%N) small] _.
rewrite count in small; pose f := [ffun j : 'I_(m + 1) => Ordinal (small j (ltn_ord j))].
by rewrite -(same s f) => [|j]; [apply: (leq_bigmax f) | rewrite ffunE].
Qed.

Definition longest k m n (a : nat -> nat -> int) :=
  foldr muln 1%N
    (take k (sort geq [seq maxn 1 (over addn 0%N n (fun j => absz (a i j) ^ 2)%N) | i <- iota 0 m])).

Lemma longestE k m n (M : 'M[int]_(m, n)) (a : nat -> nat -> int) :
  (forall i j, M i j = a i j) -> longest_rows k M = longest k m n a.
Proof.
move=> same; rewrite /longest foldrE -val_enum_ord -map_comp; congr (\prod_(x <- take k (sort geq _)) x)%N.
by apply: eq_map => i; congr (maxn 1 _); apply: overE => j; rewrite same.
Qed.

Lemma hadamard_squareE m n a :
  hadamard_square (table m n a) = minn (longest (minn m n) m n a) (longest (minn m n) n m (fun j i => a i j)).
Proof. by congr (minn _ _); apply: longestE => i j; rewrite !mxE. Qed.

Ltac sums := rewrite ?big_ord_recl ?big_ord0 ?mxE.

(* x₁ < 1 in the plane, which is unbounded and has no vertex. Its 2^L is 16. *)
Module HalfPlane.

Definition A : 'M[int]_(1, 2) := table 1 2 (entries [:: [:: 1; 0]]).
Definition b : 'cV[int]_1 := table 1 1 (entries [:: [:: 1]]).

Lemma nonempty : exists x : 'cV[rat]_2, strictly_solves A b x.
Proof. by exists 0 => i; rewrite ord1; sums. Qed.

Lemma size_is_4 : two_to_L A b <= 2%:R ^+ 4.
Proof. by rewrite powerE. Qed.

(* With x ≥ 0, the origin is a vertex. *)
Lemma origin : vertex (polyhedron A b) (0 : 'cV[rat]_2).
Proof.
split=> [|d [_ plus] [_ minus]]; first by split=> i; rewrite ?ord1; sums.
apply/colP => j; apply/eqP; have := plus j; have := minus j.
by rewrite !mxE !add0r oppr_ge0 eq_le => -> ->.
Qed.

Check holds_a_cube (isT : (0 < 1 * 2)%N) nonempty.
Check lemma_2_10 (isT : (0 < 1 * 2)%N) nonempty.
Check lemma_2_10_rounded (isT : (0 < 1 * 2)%N) size_is_4 nonempty.
Check lemma_2_6 A b isT.
Check lemma_2_7 A (@inj_id 'I_1) (@lshift_inj 1 1).
Check lemma_2_8 (isT : (0 < 1 * 2)%N) origin.

End HalfPlane.

(* min x₃ with x₁ − 2x₂ + x₃ = 0, whose L is 4. The point (19, 10, 1)/30 is below 2^-4, and is no vertex. *)
Module Segment.

Definition A : 'M[int]_(1, 3) := table 1 3 (entries [:: [:: 1; - 2%:R; 1]]).
Definition c : 'rV[int]_3 := table 1 3 (entries [:: [:: 0; 0; 1]]).
Definition x : 'cV[rat]_3 := \col_j ((nth 0 [:: 19; 10; 1] j)%N%:R / 30%:R).
Definition d : 'cV[rat]_3 := \col_j [:: 1; 0; -1]`_j.

Lemma form : karmarkar_form rat_realFieldType A c.
Proof.
split=> [||y [_ _ signs]].
- by rewrite rank_rV; case: eqP => [/rowP/(_ 0)/eqP | _]; first rewrite !mxE intr_eq0.
- split=> [i||j]; last by rewrite mxE invr_ge0 ler0n.
    by rewrite ord1; sums; apply/eqP; vm_compute.
  by sums; apply/eqP; vm_compute.
apply: sumr_ge0 => j _; apply: mulr_ge0 (signs j); rewrite ler0z mxE.
by case: j => -[|[|[|]]].
Qed.

Lemma size_is_4 : (avila_L A c <= 4)%N.
Proof. by rewrite avila_LE; vm_compute. Qed.

Lemma inside : feasible A x.
Proof. by split=> [i||j]; rewrite ?ord1; sums; rewrite ?divr_ge0 ?ler0n //; apply/eqP; vm_compute. Qed.

Lemma small : cost c x < 2%:R ^- 4.
Proof. by rewrite /cost; sums; vm_compute. Qed.

Lemma along_d : direction A x d.
Proof.
split=> [|i||j]; rewrite ?ord1; sums; try by apply/eqP; vm_compute.
  by apply/eqP => /colP/(_ 0)/eqP; rewrite !mxE.
have nonzero : ((nth 0 [:: 19; 10; 1] j)%N%:R / 30%:R == 0 :> rat) = false.
  by rewrite mulf_eq0 invr_eq0 !pnatr_eq0; case: j => -[|[|[|]]].
by move/eqP; rewrite nonzero.
Qed.

Lemma falls : cost c d <= 0.
Proof. by rewrite /cost; sums; vm_compute. Qed.

Lemma optimal_vertex : exists2 v : 'cV[rat]_3, vertex (feasible A) v & cost c v = 0.
Proof.
have [v v_vertex no_worse] := purification_ends c inside; exists v => //.
exact: small_vertex_is_optimal form size_is_4 v_vertex (le_lt_trans no_worse small).
Qed.

Lemma bound_is_5 : (hadamard_square (equations A) <= 5 ^ 2)%N.
Proof. by rewrite equationsE hadamard_squareE; vm_compute. Qed.

Check vertex_or_direction c inside.
Check move_shrinks_support inside along_d falls.
Check stop_reaches_optimum form size_is_4 inside small.
Check L_le_estimate A c.
Check L_le_hadamard c (isT : (0 < 5)%N) bound_is_5.
Check subdeterminant_le_hadamard A (@inj_id 'I_1) (@lshift_inj 1 2).
Check hadamard (1%:M : 'M[rat]_2).

End Segment.
