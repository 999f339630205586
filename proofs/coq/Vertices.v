(* The sizes of subdeterminants and vertices, for every m and n: Lemmas 2.6, 2.7 and 2.8 of Montoro and
   others. The statements are in the last section, with the definitions that they need. *)

Set Warnings "-notation-overridden,-ambiguous-paths".  (* MathComp's own *)
From mathcomp Require Import all_ssreflect fingroup perm ssralg ssrnum ssrint zmodp matrix mxalgebra.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Determinants.

Lemma prod_ge1 (I : Type) r (P : pred I) (c : I -> int) :
  (forall i, 1 <= c i) -> 1 <= \prod_(i <- r | P i) c i.
Proof. by move=> c1; apply: (big_ind (fun x : int => 1 <= x)) => //; apply: mulr_ege1. Qed.

Lemma prod_injective (I J : finType) (f : I -> J) (c : J -> int) :
  injective f -> (forall j, 1 <= c j) -> \prod_i c (f i) <= \prod_j c j.
Proof.
move=> f_inj c1; rewrite [X in _ <= X](bigID (mem (f @: I))) /= big_imset /=; last exact: in2W.
by rewrite ler_pemulr ?prod_ge1 // (le_trans ler01) ?prod_ge1.
Qed.

Lemma succ_ge1 (a : int) : 1 <= `|a| + 1.
Proof. by rewrite ler_addr. Qed.

Lemma sum_le_prod (I : Type) r (a : I -> int) (b : int) :
  \sum_(i <- r) `|a i| + `|b| <= \prod_(i <- r) (`|a i| + 1) * (`|b| + 1).
Proof.
elim: r => [|i r IH]; first by rewrite !big_nil add0r mul1r ler_addl.
rewrite !big_cons -addrA -mulrA mulrDl mul1r ler_add // ler_pemulr // mulr_ege1 ?succ_ge1 //.
by apply: prod_ge1 => j; apply: succ_ge1.
Qed.

(* Multiplied out, the right side has every term of the determinant. *)
Lemma det_le_rows n (B : 'M[int]_n) : `|\det B| <= \prod_i \sum_j `|B i j|.
Proof.
apply: le_trans (ler_norm_sum _ _ _) _; rewrite bigA_distr_bigA /=.
rewrite (bigID (mem [set pval s | s : 'S_n])) /= big_imset /=; last by move=> s t _ _; apply: val_inj.
apply: ler_paddr; first by apply: sumr_ge0 => f _; apply: prodr_ge0.
by apply: ler_sum => s _; rewrite normrMsign normr_prod -pvalE.
Qed.

Lemma det_le_bounds p n (B : 'M[int]_n) (f : 'I_n -> 'I_p) (c : 'I_p -> int) :
  injective f -> (forall r, 1 <= c r) -> (forall i, \sum_j `|B i j| <= c (f i)) -> `|\det B| <= \prod_r c r.
Proof.
move=> f_inj c1 rows; apply: le_trans (det_le_rows _) (le_trans _ (prod_injective f_inj c1)).
by apply: ler_prod => i _; rewrite rows sumr_ge0.
Qed.

Definition replaced n (B : 'M[int]_n) (h : 'cV[int]_n) j := \matrix_(i, k) if k == j then h i 0 else B i k.

Lemma cramer (R : comRingType) n (B : 'M[int]_n) h (v : 'cV[R]_n) j :
  map_mx intr B *m v = map_mx intr h -> (\det B)%:~R * v j 0 = (\det (replaced B h j))%:~R.
Proof.
move/(congr1 (mulmx (\adj (map_mx intr B)))).
rewrite mulmxA mul_adj_mx mul_scalar_mx -map_mx_adj -map_mxM det_map_mx => /matrixP/(_ j 0).
rewrite !mxE => ->; congr (_%:~R); rewrite (expand_det_col _ j); apply: eq_bigr => i _.
rewrite [\adj B j i]mxE [replaced _ _ _ _ _]mxE eqxx [RHS]mulrC /cofactor.
congr (_ * \det _ * _); apply/matrixP => a k.
by rewrite !mxE eq_sym (negbTE (neq_lift _ _)).
Qed.

End Determinants.

(* A point of the set that is not the midpoint of two others. *)
Definition vertex (R : realFieldType) n (inside : 'cV[R]_n -> Prop) (v : 'cV[R]_n) :=
  inside v /\ forall d, inside (v + d) -> inside (v - d) -> d = 0.

Lemma short_step (R : realFieldType) (I : finType) (slack rate : I -> R) :
  (forall r, 0 <= slack r) -> (forall r, slack r = 0 -> rate r = 0) ->
  exists2 t, 0 < t & forall r, `|t * rate r| <= slack r.
Proof.
move=> slack_ge0 still; pose K := 1 + \sum_r `|rate r| / slack r.
have term_ge0 r : 0 <= `|rate r| / slack r by rewrite divr_ge0.
have K_gt0 : 0 < K by rewrite ltr_paddr ?ltr01 ?sumr_ge0.
exists K^-1 => [|r]; first by rewrite invr_gt0.
have [/still -> | loose] := eqVneq (slack r) 0; first by rewrite mulr0 normr0.
rewrite normrM gtr0_norm ?invr_gt0 // ler_pdivr_mull // -ler_pdivr_mulr ?lt0r ?loose ?slack_ge0 //.
by rewrite ler_paddl // (bigD1 r) //= ler_addl sumr_ge0.
Qed.

Section AnySystem.

Variables (R : realFieldType) (p n : nat) (G : 'M[int]_(p, n)) (h : 'cV[int]_p) (v : 'cV[R]_n).

Definition solves (x : 'cV[R]_n) := forall r, (map_mx intr G *m x) r 0 <= (h r 0)%:~R.

Hypothesis v_vertex : vertex solves v.

Let slack r := (h r 0)%:~R - (map_mx intr G *m v) r 0.
Let tight k (M : 'M[int]_(p, k)) := \matrix_(r, j) if slack r == 0 then M r j else 0.

Let tight_row (x : 'cV[R]_n) r :
  (map_mx intr (tight G) *m x) r 0 = if slack r == 0 then (map_mx intr G *m x) r 0 else 0.
Proof.
rewrite !mxE; case: ifP => E; first by apply: eq_bigr => j _; rewrite !mxE E.
by apply: big1 => j _; rewrite !mxE E mul0r.
Qed.

(* A short step either way along a direction that no tight row sees stays inside. *)
Let tight_full : row_full (map_mx intr (tight G) : 'M[R]_(p, n)).
Proof.
rewrite /row_full -mxrank_tr; apply: inj_row_free => u /(congr1 trmx); rewrite trmx_mul trmxK trmx0.
set d := u^T => unseen; suff /(congr1 trmx) : d = 0 by rewrite trmxK trmx0.
have slack_ge0 r : 0 <= slack r by rewrite subr_ge0; apply: v_vertex.1.
pose rate r := (map_mx intr G *m d) r 0.
have [r E | t t_gt0 short] := @short_step _ _ slack rate slack_ge0.
  by have := tight_row d r; rewrite unseen [LHS]mxE E eqxx.
suff /eqP : t *: d = 0 by rewrite scaler_eq0 gt_eqF //= => /eqP.
apply: v_vertex.2 => r; rewrite mulmxDr ?mulmxN -scalemxAr [X in X <= _]mxE -ler_subr_addl.
  by rewrite [X in X <= _]mxE (le_trans (ler_norm _) (short r)).
by rewrite [X in X <= _]mxE [X in - X]mxE (le_trans (ler_norm _)) // normrN short.
Qed.

Lemma vertex_fractions (c : 'I_p -> int) :
  (forall r, 1 <= c r) -> (forall r, \sum_j `|G r j| + `|h r 0| <= c r) ->
  exists2 D : int, 0 < D <= \prod_r c r &
    forall j, exists2 N : int, `|N| <= \prod_r c r & v j 0 = N%:~R / D%:~R.
Proof.
move=> c1 rows; pose f := fullrankfun tight_full; have f_inj : injective f by apply: fullrankfun_inj.
pose B := rowsub f (tight G); pose e := rowsub f (tight h).
have B_regular : \det B != 0.
  by have := fullrowsub_unit tight_full; rewrite unitmxE unitfE -map_mxsub det_map_mx intr_eq0.
have solved : map_mx intr B *m v = map_mx intr e.
  rewrite !map_mxsub mul_rowsub_mx; congr (rowsub _ _); apply/colP => r.
  by rewrite tight_row [RHS]mxE [in RHS]mxE; case: ifP => //; rewrite subr_eq0 => /eqP.
have B_rows i : \sum_j `|B i j| + `|e i 0| <= c (f i).
  apply: le_trans (rows _); apply: ler_add; first apply: ler_sum => j _;
    by rewrite !mxE; case: ifP; rewrite ?normr0.
exists `|\det B|.
  by rewrite normr_gt0 B_regular (det_le_bounds f_inj) // => i; rewrite (le_trans _ (B_rows i)) ?ler_addl.
move=> j; exists ((-1) ^+ (\det B < 0)%R * \det (replaced B e j)).
  rewrite normrMsign (det_le_bounds f_inj) // => i; apply: le_trans (B_rows i).
  rewrite (bigD1 j) //= mxE eqxx addrC ler_add2r [X in _ <= X](bigD1 j) //= ler_paddl //.
  by apply: ler_sum => k /negbTE other; rewrite mxE other.
rewrite intrM -(cramer j solved) mulrA -intrM -normrEsign mulrC mulKf //.
by rewrite intr_eq0 normr_eq0.
Qed.

End AnySystem.

Section Montoro.

Variables (R : realFieldType) (m n : nat) (A : 'M[int]_(m, n)) (b : 'cV[int]_m).

(* 2^L, for L = Σ(log|a| + 1) + Σ(log|b| + 1) + log(mn) + 1 over the entries that are not 0. *)
Definition factor (a : int) : int := if a == 0 then 1 else `|a| * 2%:R.
Definition two_to_L : int := \prod_i \prod_j factor (A i j) * \prod_i factor (b i 0) * ((m * n)%:R * 2%:R).

(* Ax ≤ b and x ≥ 0, in any ordered field, such as the reals. *)
Definition polyhedron (x : 'cV[R]_n) :=
  (forall i, \sum_j (A i j)%:~R * x j 0 <= (b i 0)%:~R) /\ (forall j, 0 <= x j 0).

Theorem lemma_2_6 : (0 < m * n)%N ->
  \prod_i \prod_j (`|A i j| + 1) * \prod_i (`|b i 0| + 1) * ((m * n)%:R + 1) <= two_to_L.
Proof.
have one_more (a : int) : 0 <= `|a| + 1 <= factor a.
  rewrite addr_ge0 //= /factor; case: eqP => [-> // | /eqP nonzero].
  by rewrite mulr_natr mulr2n ler_add2l -gtz0_ge1 normr_gt0.
have ge0 (I : finType) (a : I -> int) : 0 <= \prod_i (`|a i| + 1) by apply: prodr_ge0 => i _; apply: addr_ge0.
have A_ge0 : 0 <= \prod_i \prod_j (`|A i j| + 1) by apply: prodr_ge0.
move=> mn; apply: ler_pmul; rewrite ?mulr_ge0 ?addr_ge0 ?ler0n //.
  by apply: ler_pmul => //; apply: ler_prod => // i _; rewrite ge0 ler_prod.
by rewrite mulr_natr mulr2n ler_add2l ler1n.
Qed.

(* The subdeterminant of any k different rows and k different columns. *)
Theorem lemma_2_7 k (f : 'I_k -> 'I_m) (g : 'I_k -> 'I_n) : injective f -> injective g ->
  `|\det (\matrix_(i, j) A (f i) (g j))| <= \prod_i \prod_j (`|A i j| + 1).
Proof.
move=> f_inj g_inj; apply: (det_le_bounds f_inj) => i; first by apply: prod_ge1 => j; apply: succ_ge1.
apply: le_trans (prod_injective (c := fun j => `|A (f i) j| + 1) g_inj (fun j => succ_ge1 _)).
under eq_bigr do rewrite mxE.
by have := sum_le_prod (index_enum _) (fun j => A (f i) (g j)) 0; rewrite normr0 addr0 add0r mulr1.
Qed.

Let P := \prod_i \prod_j (`|A i j| + 1) * \prod_i (`|b i 0| + 1).

Let fractions v : vertex polyhedron v ->
  exists2 D : int, 0 < D <= P & forall j, exists2 N : int, `|N| <= P & v j 0 = N%:~R / D%:~R.
Proof.
pose G := col_mx A (- 1%:M); pose h := col_mx b (0 : 'cV_n).
have same x : solves G h x <-> polyhedron x.
  have upper i : (map_mx intr G *m x) (lshift n i) 0 = \sum_j (A i j)%:~R * x j 0.
    by rewrite mxE; apply: eq_bigr => j _; rewrite mxE col_mxEu.
  have lower j : (map_mx intr G *m x) (rshift m j) 0 = - x j 0.
    by rewrite map_col_mx mul_col_mx col_mxEd map_mxN map_mx1 mulNmx mul1mx mxE.
  split=> [S | [rows signs] r].
    split=> [i | j]; first by have := S (lshift n i); rewrite upper col_mxEu.
    by have := S (rshift m j); rewrite lower col_mxEd mxE oppr_le0.
  case: (split_ordP r) => i ->; first by rewrite upper col_mxEu.
  by rewrite lower col_mxEd mxE oppr_le0.
pose c (r : 'I_(m + n)) := if split r is inl i then \prod_j (`|A i j| + 1) * (`|b i 0| + 1) else 1 : int.
have c_upper i : c (lshift n i) = \prod_j (`|A i j| + 1) * (`|b i 0| + 1) by rewrite /c (unsplitK (inl i)).
have c_lower (j : 'I_n) : c (rshift m j) = 1 by rewrite /c (unsplitK (inr j)).
have -> : P = \prod_r c r.
  by rewrite big_split_ord /= (eq_bigr _ (fun i _ => c_upper i)) big_split /= [X in _ = _ * X]big1 ?mulr1.
move=> [/same inside extreme]; apply: (@vertex_fractions _ _ _ G h) => [|r|r].
- by split=> // d /same plus /same minus; apply: extreme.
- case: (split_ordP r) => i ->; rewrite ?c_upper ?c_lower // mulr_ege1 ?succ_ge1 //.
  by apply: prod_ge1 => j; apply: succ_ge1.
case: (split_ordP r) => i ->.
  by rewrite c_upper col_mxEu; under eq_bigr do rewrite col_mxEu; apply: sum_le_prod.
rewrite c_lower col_mxEd (bigD1 i) //= big1 => [|j other]; rewrite col_mxEd !mxE ?eqxx //.
by rewrite eq_sym (negbTE other).
Qed.

(* (a) A vertex has a common denominator D < 2^L/n, and (b) its norm is below 2^L.
   The paper asks for m < n, which is not needed. *)
Theorem lemma_2_8 v : (0 < m * n)%N -> vertex polyhedron v ->
  (exists2 D : int, 0 < D /\ D * n%:R < two_to_L & forall j, exists N : int, v j 0 = N%:~R / D%:~R) /\
  \sum_j v j 0 ^+ 2 < two_to_L%:~R ^+ 2.
Proof.
move=> mn /fractions[D /andP[D_gt0 D_le] coordinates]; have P_gt0 := lt_le_trans D_gt0 D_le.
have /andP[m_gt0 n_gt0] : (0 < m)%N && (0 < n)%N by rewrite -muln_gt0.
have room : P * n%:R < two_to_L.
  by apply: lt_le_trans (lemma_2_6 mn); rewrite ltr_pmul2l // ltr_spaddr // ler_nat leq_pmull.
split.
  exists D => [|j]; last by have [N _ ->] := coordinates j; exists N.
  by split=> //; apply: le_lt_trans room; rewrite ler_wpmul2r ?ler0n.
have square j : v j 0 ^+ 2 <= P%:~R ^+ 2.
  have [N N_le ->] := coordinates j; rewrite -real_normK ?num_real // ler_sqr ?nnegrE ?ler0z ?(ltW P_gt0) //.
  rewrite normrM normfV -!intr_norm (gtr0_norm D_gt0) ler_pdivr_mulr ?ltr0z // -intrM ler_int.
  by rewrite (le_trans N_le) // ler_pmulr // -gtz0_ge1.
apply: le_lt_trans (ler_sum _ (fun j _ => square j)) _.
rewrite sumr_const card_ord -!rmorphX -rmorphMn ltr_int /= -mulr_natr.
apply: le_lt_trans (_ : (P * n%:R) ^+ 2 < _); last by rewrite ltr_expn2r // mulr_ge0 ?ler0n // ltW.
by rewrite [X in _ <= X]exprMn; apply: ler_wpmul2l; rewrite ?sqr_ge0 // -natrX ler_nat leq_pmull.
Qed.

End Montoro.
