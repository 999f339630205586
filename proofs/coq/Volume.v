(* Lemma 2.10 of Montoro and others, for every m and n: a strict integer system that has a point has a volume
   above 2^(−(n+1)L) within the ball of radius 2^L. The statements are in the last section.

   The paper takes a simplex of n + 1 vertices, which the set need not have. This proof finds a cube. *)

Set Warnings "-notation-overridden,-ambiguous-paths".  (* MathComp's own *)
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrint zmodp matrix mxalgebra.
From ExactLP Require Import Vertices Moves.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section SmallPoint.

Variables (R : realFieldType) (p n : nat) (G : 'M[int]_(p, n)) (h : 'cV[int]_p) (c : 'I_p -> int).
Hypotheses (c_ge1 : forall r, 1 <= c r) (rows : forall r, \sum_j `|G r j| + `|h r 0| <= c r).

(* The part of Gx ≤ h in one orthant has a vertex, and the orthant's rows do not enlarge its bound. *)
Lemma small_point (x : 'cV[R]_n) : solves G h x ->
  exists2 v : 'cV[R]_n, solves G h v & forall j, `|v j 0| <= (\prod_r c r)%:~R /\ (0 <= x j 0 -> 0 <= v j 0).
Proof.
move=> Gx; pose sign j : int := if 0 <= x j 0 then -1 else 1.
pose G' := col_mx G (diag_mx (\row_j sign j)); pose h' := col_mx h (0 : 'cV_n).
have upper (y : 'cV[R]_n) i : (map_mx intr G' *m y) (lshift n i) 0 = (map_mx intr G *m y) i 0.
  by rewrite map_col_mx mul_col_mx col_mxEu.
have lower (y : 'cV[R]_n) j : (map_mx intr G' *m y) (rshift p j) 0 = if 0 <= x j 0 then - y j 0 else y j 0.
  rewrite map_col_mx mul_col_mx col_mxEd map_diag_mx mul_diag_mx !mxE /sign.
  by case: ifP; rewrite ?mulN1r ?mul1r.
have same (y : 'cV[R]_n) : within (0 : 'M_(0, n)) 0 (map_mx intr G') (map_mx intr h') y <-> solves G' h' y.
  by split=> [[_ S] r | S]; [|split=> [|r]; rewrite ?mul0mx //]; have := S r; rewrite [map_mx _ h' _ _]mxE.
have /same start : solves G' h' x.
  move=> r; case: (split_ordP r) => i ->; first by rewrite upper col_mxEu.
  by rewrite lower col_mxEd mxE; case: (leP 0 (x i 0)) => [|/ltW]; rewrite ?oppr_le0.
have [d /matrix0Pn[j [k]] | v /(vertex_same same) v_vertex _] := reach_vertex (c := 0) _ start.
  rewrite ord1 => moves _; have free (y : 'cV[R]_n) : (0 *m y : 'M_1) 0 0 <= 0 by rewrite mul0mx mxE.
  have : (map_mx intr G' *m d) (rshift p j) 0 != 0 by rewrite lower; case: ifP; rewrite ?oppr_eq0.
  rewrite neq_lt => /orP[falls | rises]; [exists (- d) | exists d]; auto; split=> //; exists (rshift p j) => //.
  by rewrite mulmxN mxE oppr_gt0.
pose c' (r : 'I_(p + n)) := if split r is inl i then c i else 1.
have c_upper i : c' (lshift n i) = c i by rewrite /c' (unsplitK (inl i)).
have c_lower (j : 'I_n) : c' (rshift p j) = 1 by rewrite /c' (unsplitK (inr j)).
have [r | r | D /andP[D_gt0 _]] := vertex_fractions v_vertex (c := c').
- by rewrite /c'; case: (split r).
- case: (split_ordP r) => i ->; first by rewrite c_upper col_mxEu; under eq_bigr do rewrite col_mxEu.
  rewrite c_lower col_mxEd (bigD1 i) //= big1 => [|j other]; rewrite col_mxEd !mxE ?eqxx.
    by rewrite /sign; case: ifP.
  by rewrite eq_sym (negbTE other).
rewrite big_split_ord /= (eq_bigr _ (fun i _ => c_upper i)) [X in _ * X]big1 // mulr1 => coordinates.
exists v => [r | j]; first by have := v_vertex.1 (lshift n r); rewrite upper col_mxEu.
split=> [|ge0]; last by have := v_vertex.1 (rshift p j); rewrite lower col_mxEd mxE ge0 oppr_le0.
have [N N_le ->] := coordinates j.
rewrite normrM normfV -!intr_norm (gtr0_norm D_gt0) ler_pdivr_mulr ?ltr0z // -intrM ler_int.
by rewrite (le_trans N_le) // ler_pemulr -?gtz0_ge1 // (le_trans _ N_le).
Qed.

End SmallPoint.

Lemma factor_ge1 a : 1 <= factor a.
Proof. by rewrite /factor; case: eqP => // /eqP a_ne0; rewrite mulr_ege1 // -gtz0_ge1 normr_gt0. Qed.

Lemma add_factor (a s P : int) : 0 <= s -> 1 <= P -> s * 2%:R <= P -> (`|a| + s) * 2%:R <= factor a * P.
Proof.
rewrite /factor le0r; case: (a =P 0) => [-> | /eqP a_ne0]; first by rewrite normr0 add0r mul1r.
move=> /orP[/eqP -> | s_gt0] P_ge1 bound; first by rewrite addr0 ler_pemulr // mulr_ge0.
have a_ge1 : 1 <= `|a| by rewrite -gtz0_ge1 normr_gt0.
rewrite mulrDl -mulrA [2%:R * P]mulr_natl [P *+ 2]mulr2n [_ * (P + P)]mulrDr ler_add //.
  by rewrite ler_wpmul2l // (le_trans _ bound) // ler_pemull // -gtz0_ge1.
by rewrite (le_trans bound) // ler_pemull // (le_trans ler01).
Qed.

Lemma sum_le_factors (I : Type) r (a : I -> int) : (\sum_(i <- r) `|a i|) * 2%:R <= \prod_(i <- r) factor (a i).
Proof.
elim: r => [|i r IH]; rewrite ?big_nil // !big_cons add_factor ?sumr_ge0 //.
by apply: prod_ge1 => j; apply: factor_ge1.
Qed.

Section Volume.

Variables (R : realFieldType) (m n : nat) (A : 'M[int]_(m, n)) (b : 'cV[int]_m).

Definition strictly_solves (x : 'cV[R]_n) := forall i, \sum_j (A i j)%:~R * x j 0 < (b i 0)%:~R.

Let length i := \sum_j `|A i j|.
Let F := \prod_i \prod_j factor (A i j) * \prod_i factor (b i 0).

Let F_ge1 : 1 <= F.
Proof. by rewrite mulr_ege1 //; do ?[apply: prod_ge1 => ?]; apply: factor_ge1. Qed.

(* Enlarged s times, the set has a point y at the centre of a cube of side 2. Those (y, s − 1) are the
   solutions of an integer system, so some are small. *)
Let enlarged x : strictly_solves x -> exists (y : 'cV[R]_n) (s : R),
  [/\ 1 <= s <= 1 + F%:~R, forall j, `|y j 0| <= F%:~R
    & forall i, \sum_j (A i j)%:~R * y j 0 + (length i)%:~R <= (b i 0)%:~R * s].
Proof.
move=> Ax; pose G := row_mx A (- b); pose h := \col_i (b i 0 - length i).
have length_ge0 i : 0 <= length i by apply: sumr_ge0.
have same (y : 'cV[R]_n) (t : 'cV_1) : solves G h (col_mx y t) <->
    forall i, \sum_j (A i j)%:~R * y j 0 + (length i)%:~R <= (b i 0)%:~R * (1 + t 0 0).
  suff row i : ((map_mx intr G *m col_mx y t) i 0 <= (h i 0)%:~R) =
               (\sum_j (A i j)%:~R * y j 0 + (length i)%:~R <= (b i 0)%:~R * (1 + t 0 0)).
    by split=> S i; [rewrite -row | rewrite row].
  rewrite map_row_mx mul_row_col !mxE big_ord1 !mxE; under eq_bigr do rewrite mxE.
  by rewrite rmorphN rmorphB /= mulNr ler_subr_addr addrAC ler_subl_addr mulrDr mulr1.
pose slack i := (b i 0)%:~R - \sum_j (A i j)%:~R * x j 0; pose t := \sum_i (length i)%:~R / slack i.
have slack_gt0 i : 0 < slack i by rewrite subr_gt0.
have term_ge0 i : 0 <= (length i)%:~R / slack i by rewrite divr_ge0 ?ler0z // ltW.
have start : solves G h (col_mx ((1 + t) *: x) (const_mx t)).
  apply/same => i; under eq_bigr do rewrite mxE mulrCA.
  rewrite -mulr_sumr mxE -ler_subr_addl [_ * (1 + t)]mulrC -mulrBr -ler_pdivr_mulr ?slack_gt0 //.
  by rewrite ler_paddl ?ler01 // /t [X in _ <= X](bigD1 i) //= ler_addl sumr_ge0.
have row_ge1 i : 1 <= \prod_j factor (A i j) by apply: prod_ge1 => j; apply: factor_ge1.
have [i | i | v] := small_point (c := fun i => \prod_j factor (A i j) * factor (b i 0)) _ _ start.
- by rewrite mulr_ege1 ?factor_ge1.
- rewrite big_split_ord big_ord1 /= row_mxEr !mxE normrN; under eq_bigr do rewrite row_mxEl.
  rewrite mulrC (le_trans _ (add_factor _ (length_ge0 i) (row_ge1 i) (sum_le_factors _ _))) //.
  rewrite mulr_natr mulr2n [_ + `|b i 0|]addrC ler_add2l (le_trans (ler_norm_sub _ _)) //.
  by rewrite (ger0_norm (length_ge0 i)).
rewrite big_split -/F -[v]vsubmxK => /same inside small; exists (usubmx v), (1 + dsubmx v 0 0); split=> //.
  have [] := small (rshift n 0); rewrite !col_mxEd ler_addl ler_add2l => /(le_trans (ler_norm _)) -> -> //.
  by rewrite mxE sumr_ge0.
by move=> j; have [] := small (lshift 1 j); rewrite col_mxEu.
Qed.

(* The closed cube with this lowest corner and side. Its volume is side^n. *)
Definition cube (corner : 'cV[R]_n) (side : R) (x : 'cV[R]_n) :=
  forall j, corner j 0 <= x j 0 <= corner j 0 + side.

(* The paper's Q: the solutions of Ax < b with ‖x‖ < 2^L. *)
Definition within_ball (x : 'cV[R]_n) := strictly_solves x /\ \sum_j x j 0 ^+ 2 < (two_to_L A b)%:~R ^+ 2.

Let two_to_L_ge : (0 < m * n)%N -> (1 + F) * n%:R <= two_to_L A b.
Proof.
rewrite muln_gt0 => /andP[m_gt0 _]; rewrite /two_to_L -/F [_ * 2%:R]mulrC mulrA.
apply: ler_pmul; rewrite ?ler_nat ?leq_pmull ?ler0n ?addr_ge0 ?(le_trans ler01 F_ge1) //.
by rewrite mulr_natr mulr2n ler_add2r.
Qed.

Let two_to_L_gt1 : (0 < m * n)%N -> 1 < (two_to_L A b)%:~R :> R.
Proof.
move=> mn; rewrite ltr1z (lt_le_trans _ (two_to_L_ge mn)) // (@lt_le_trans _ _ (1 + F)) ?ltr_addl ?gtz0_ge1 //.
by rewrite ler_pemulr ?addr_ge0 ?(le_trans ler01 F_ge1) // ler1n; move: mn; rewrite muln_gt0 => /andP[].
Qed.

(* The set holds a whole cube of side 2^-L. *)
Theorem holds_a_cube : (0 < m * n)%N -> (exists x, strictly_solves x) ->
  exists corner, forall x, cube corner (two_to_L A b)%:~R^-1 x -> within_ball x.
Proof.
move=> mn [x0 Ax0]; have [y [s [/andP[s_ge1 s_le] y_le rows]]] := enlarged Ax0.
have s_gt0 : 0 < s := lt_le_trans ltr01 s_ge1.
have n_gt0 : (0 < n)%N by move: mn; rewrite muln_gt0 => /andP[].
have P_gt0 : 0 < 1 + F%:~R :> R := lt_le_trans s_gt0 s_le.
set T : R := (two_to_L A b)%:~R.
have T_ge : (1 + F%:~R) * n%:R <= T.
  by have := two_to_L_ge mn; rewrite -(ler_int R) rmorphM rmorphD rmorph_nat rmorph1.
have s_le_T : s <= T by rewrite (le_trans s_le) // (le_trans _ T_ge) // ler_pmulr // ler1n.
have T_gt0 := lt_le_trans s_gt0 s_le_T.
pose half := T^-1 / 2%:R; exists (\col_j (y j 0 / s - half)) => x x_in.
have near j : `|s * x j 0 - y j 0| < 1.
  have : `|x j 0 - y j 0 / s| <= half.
    by rewrite ler_distl; have := x_in j; rewrite mxE [X in _ - _ + X]splitr -/half addrA subrK.
  rewrite -(ler_pmul2l s_gt0) -[X in X * `|_|]gtr0_norm // -normrM mulrBr [s * (_ / s)]mulrC divfK ?gt_eqF //.
  move/le_lt_trans; apply; rewrite mulrA ltr_pdivr_mulr ?ltr0n // mul1r (@le_lt_trans _ _ 1) ?ltr1n //.
  by rewrite ler_pdivr_mulr // mul1r.
split=> [i|].
  have [k k_ne0 | zero] := pickP (fun j => A i j != 0); last first.
    by have := Ax0 i; rewrite !big1 // => j _; rewrite (eqP (negbFE (zero j))) mul0r.
  rewrite -(ltr_pmul2r s_gt0); apply: lt_le_trans (rows i); rewrite -ltr_subl_addl mulr_suml -sumrB.
  under eq_bigr do rewrite -mulrA -mulrBr [_ * s]mulrC.
  rewrite rmorph_sum (bigD1 k) // [X in _ < X](bigD1 k) //=; apply: ltr_le_add.
    by rewrite (le_lt_trans (ler_norm _)) // normrM intr_norm gtr_pmulr // normr_gt0 intr_eq0.
  by apply: ler_sum => j _; rewrite (le_trans (ler_norm _)) // normrM intr_norm ler_pimulr // ltW.
have square j : x j 0 ^+ 2 < (1 + F%:~R) ^+ 2.
  rewrite -real_normK ?num_real // ltr_expn2r // (@le_lt_trans _ _ `|s * x j 0|) //.
    by rewrite normrM ler_pemull // gtr0_norm.
  by rewrite -[s * _](subrK (y j 0)) (le_lt_trans (ler_norm_add _ _)) // ltr_le_add.
apply: (@lt_le_trans _ _ (\sum_(j < n) (1 + F%:~R) ^+ 2)).
  rewrite (bigD1 (Ordinal n_gt0)) // [X in _ < X](bigD1 (Ordinal n_gt0)) //= ltr_le_add //.
  by apply: ler_sum => j _; apply: ltW.
rewrite sumr_const card_ord -mulr_natr (@le_trans _ _ (((1 + F%:~R) * n%:R) ^+ 2)) //.
  by rewrite [X in _ <= X]exprMn ler_wpmul2l ?sqr_ge0 // -natrX ler_nat leq_pmull.
by rewrite ler_sqr // nnegrE ?mulr_ge0 ?ler0n // ltW.
Qed.

(* The paper assumes that Q has a point. It is enough that Ax < b has one, which Theorem 2.18 needs. *)
Theorem lemma_2_10 : (0 < m * n)%N -> (exists x, strictly_solves x) ->
  exists corner side,
    [/\ 0 < side, forall x, cube corner side x -> within_ball x & (two_to_L A b)%:~R ^- n.+1 < side ^+ n].
Proof.
move=> mn /(holds_a_cube mn)[corner inside]; exists corner, (two_to_L A b)%:~R^-1.
have T_gt1 := two_to_L_gt1 mn; have T_gt0 := lt_trans ltr01 T_gt1.
by split; rewrite ?invr_gt0 // -exprVn exprS gtr_pmull ?exprn_gt0 ?invr_gt0 ?invf_lt1.
Qed.

(* The code rounds L up to a whole number. *)
Theorem lemma_2_10_rounded L : (0 < m * n)%N -> two_to_L A b <= 2%:R ^+ L -> (exists x, strictly_solves x) ->
  exists corner side,
    [/\ 0 < side, forall x, cube corner side x -> strictly_solves x /\ \sum_j x j 0 ^+ 2 < 2%:R ^+ (L * 2)
      & 2%:R ^- (L * n.+1) < side ^+ n].
Proof.
move=> mn large /(lemma_2_10 mn)[corner [side [side_gt0 inside volume]]]; exists corner, side.
have T_gt0 := lt_trans ltr01 (two_to_L_gt1 mn).
have powers k : (two_to_L A b)%:~R ^+ k <= 2%:R ^+ (L * k) :> R.
  rewrite exprM ler_expn2r ?nnegrE ?exprn_ge0 ?ler0n ?(ltW T_gt0) //.
  by move: large; rewrite -(ler_int R) rmorphX rmorph_nat.
split=> [//| x /inside[Ax norm] |]; first by split; last apply: lt_le_trans (powers _).
by apply: le_lt_trans volume; rewrite lef_pinv ?posrE ?exprn_gt0 ?ltr0n.
Qed.

End Volume.
