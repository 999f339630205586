(* Phase III of Avila's "Método de Karmarkar", for every m and n: from a feasible point with c·x < 2^-L,
   purification ends at an optimal vertex. The statements are in the last section. *)

Set Warnings "-notation-overridden,-ambiguous-paths".  (* MathComp's own *)
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrint zmodp matrix mxalgebra.
From ExactLP Require Import Vertices Moves Sizes.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Basis.

Variables (R : realFieldType) (k n : nat) (M : 'M[int]_(k, n)) (v : 'cV[R]_n).
Hypothesis full_rank : row_free (map_mx intr M : 'M[R]_(k, n)).
Hypothesis independent :
  forall d : 'cV[R]_n, map_mx intr M *m d = 0 -> (forall j, v j 0 = 0 -> d j 0 = 0) -> d = 0.

(* The columns of v's support extend to a basis: take one that has as many of them as any. *)
Lemma basic_solution : exists f : 'I_k -> 'I_n,
  \det (colsub f M) != 0 /\ exists w, v = colsub f 1%:M *m w.
Proof.
have regular f : (map_mx intr (colsub f M) \in @unitmx [comUnitRingType of R] k) = (\det (colsub f M) != 0).
  by rewrite unitmxE unitfE det_map_mx intr_eq0.
have full : row_full (map_mx intr M : 'M[R]_(k, n))^T by rewrite /row_full mxrank_tr.
have first : \det (colsub (fullrankfun full) M) != 0.
  by rewrite -regular -unitmx_tr map_mxsub trmx_mxsub fullrowsub_unit.
pose held (f : {ffun 'I_k -> 'I_n}) := [set i | v (f i) 0 != 0].
have [f f_basis most] := @arg_maxnP _ _ (fun f : {ffun _} => \det (colsub f M) != 0) (fun f => #|held f|) first.
pose B : 'M[R]_k := map_mx intr (colsub f M); have B_unit : B \in unitmx by rewrite regular.
pose W := invmx B *m map_mx intr M.
have no_exchange i j : v (f i) 0 = 0 -> W i j * v j 0 = 0.
  move=> idle; apply/eqP; rewrite mulf_eq0; apply/negPn/norP => -[pivot used].
  pose g := [ffun r => if r == i then j else f r].
  have solved : B *m col j W = map_mx intr (col j M) by rewrite map_col !colE !mulmxA mulmxV // mul1mx.
  have : \det (colsub g M) != 0.
    have -> : colsub g M = replaced (colsub f M) (col j M) i.
      by apply/matrixP => r s; rewrite !mxE ffunE; case: ifP.
    by rewrite -(intr_eq0 R) -(cramer i solved) mxE mulf_neq0 // intr_eq0.
  move/most; apply/negP; rewrite /= -ltnNge; apply/proper_card/properP; split.
    by apply/subsetP => r; rewrite !inE ffunE; case: ifP.
  by exists i; rewrite !inE ?ffunE ?idle ?eqxx.
exists f; split=> //; exists (W *m v); apply/subr0_eq/independent => [|j idle].
  by rewrite mulmxBr mulmxA mulmx_colsub mulmx1 -map_mxsub !mulmxA mulmxV // mul1mx subrr.
rewrite 3!mxE idle big1 ?subrr // => i _; rewrite 2!mxE; case: eqP => [same | _]; last by rewrite mul0r.
by rewrite mxE big1 ?mulr0 // => s _; rewrite no_exchange // -same.
Qed.

End Basis.

Section Karmarkar.

Variables (R : realFieldType) (m n : nat) (A : 'M[int]_(m, n)) (c : 'rV[int]_n).

Definition in_kernel (x : 'cV[R]_n) := forall i, \sum_j (A i j)%:~R * x j 0 = 0.
Definition feasible (x : 'cV[R]_n) := [/\ in_kernel x, \sum_j x j 0 = 1 & forall j, 0 <= x j 0].
Definition cost (x : 'cV[R]_n) : R := \sum_j (c 0 j)%:~R * x j 0.
Definition nonzeros (x : 'cV[R]_n) := [set j | x j 0 != 0].

(* Avila's step 2: d is not 0, and keeps every constraint that is active at x. *)
Definition direction (x d : 'cV[R]_n) :=
  [/\ d != 0, in_kernel d, \sum_j d j 0 = 0 & forall j, x j 0 = 0 -> d j 0 = 0].

Let E : 'M[R]_(m + 1, n) := map_mx intr (equations A).
Let e (total : int) : 'cV[R]_(m + 1) := map_mx intr (col_mx 0 (const_mx total)).
Let G : 'M[R]_n := - 1%:M.

Let G_row (x : 'cV_n) j : (G *m x) j 0 = - x j 0.
Proof. by rewrite mulNmx mul1mx mxE. Qed.

Let E_rows x total : E *m x = e total <-> in_kernel x /\ \sum_j x j 0 = total%:~R.
Proof.
have upper i : (E *m x) (lshift 1 i) 0 = \sum_j (A i j)%:~R * x j 0.
  by rewrite mxE; apply: eq_bigr => j _; rewrite mxE col_mxEu.
have lower i : (E *m x) (rshift m i) 0 = \sum_j x j 0.
  by rewrite mxE; apply: eq_bigr => j _; rewrite mxE col_mxEd mxE mul1r.
split=> [same | [rows sum]].
  by split=> [i|]; rewrite -?upper -?(lower 0) same mxE ?col_mxEu ?col_mxEd mxE.
by apply/colP => r; case: (split_ordP r) => i ->; rewrite ?upper ?lower mxE ?col_mxEu ?col_mxEd mxE ?rows.
Qed.

Let e0 : e 0 = 0.
Proof. by rewrite /e col_mx0 map_mx0. Qed.

Let same x : within E (e 1) G 0 x <-> feasible x.
Proof.
split=> [[/E_rows[rows sum] signs] | [rows sum signs]].
  by split=> // j; have := signs j; rewrite G_row mxE oppr_le0.
by split=> [|j]; [apply/E_rows | rewrite G_row mxE oppr_le0].
Qed.

Let same_direction x d : d != 0 /\ keeps_tight E G 0 x d <-> direction x d.
Proof.
rewrite /keeps_tight -[X in E *m d = X]e0; split=> [[d_ne0 [/E_rows[rows sum] zeros]] | [d_ne0 rows sum zeros]].
  by split=> // j idle; apply: oppr_inj; rewrite -G_row zeros ?G_row ?idle ?mxE oppr0.
do 2!split=> //; first exact/E_rows.
by move=> j /eqP; rewrite !G_row mxE oppr_eq0 => /eqP/zeros ->; rewrite oppr0.
Qed.

Let cost_row x : cost x = (map_mx intr c *m x) 0 0.
Proof. by rewrite mxE; apply: eq_bigr => j _; rewrite mxE. Qed.

Let blocked (d : 'cV[R]_n) : d != 0 -> \sum_j d j 0 = 0 -> exists j, 0 < (G *m d) j 0.
Proof.
move=> d_ne0 sum; apply/existsP; apply: contraNT d_ne0 => /existsPn free; apply/eqP/colP => j.
by rewrite mxE (psumr_eq0P _ sum) // => k _; have := free k; rewrite G_row oppr_gt0 -leNgt.
Qed.

Theorem vertex_or_direction x : feasible x -> vertex feasible x \/ exists d, direction x d /\ cost d <= 0.
Proof.
move=> /same/vertex_or_keeps_tight[/(vertex_same same) | [d d_ne0 keeps]]; [by left | right].
have [falls | /ltW rises] := leP (cost d) 0; [exists d | exists (- d)].
  by split=> //; apply/same_direction.
split; last by rewrite cost_row mulmxN mxE -cost_row oppr_le0.
by apply/same_direction; rewrite oppr_eq0; split=> //; apply: keeps_tightN.
Qed.

(* Whichever direction is chosen, a move along it is blocked, and leaves fewer coordinates that are not 0. *)
Theorem move_shrinks_support x d : feasible x -> direction x d -> cost d <= 0 ->
  exists2 t, 0 <= t &
    [/\ feasible (x + t *: d), cost (x + t *: d) <= cost x & nonzeros (x + t *: d) \proper nonzeros x].
Proof.
move=> /same inside along_d falls; have [d_ne0 _ /(blocked d_ne0)[j blocks] _] := along_d.
have /same_direction[_ keeps] := along_d; have [t t_ge0 [/same moved fewer]] := ratio_test inside keeps blocks.
have loose_nonzeros y : loose G 0 y = nonzeros y by apply/setP => k; rewrite !inE G_row mxE oppr_eq0.
by exists t => //; split; rewrite -?loose_nonzeros // !cost_row along ger_addl -cost_row mulr_ge0_le0.
Qed.

Theorem purification_ends x : feasible x -> exists2 v, vertex feasible v & cost v <= cost x.
Proof.
have [k] := ubnP #|nonzeros x|; elim: k x => // k IH x few inside.
have [|[d [along_d falls]]] := vertex_or_direction inside; first by exists x.
have [t _ [moved no_worse /proper_card fewer]] := move_shrinks_support inside along_d falls.
by have [v v_vertex better] := IH _ (leq_trans fewer few) moved; exists v; last apply: le_trans no_worse.
Qed.

(* Avila's Definition 1: A has rank m, the centre is feasible, and no feasible point has a cost below 0. *)
Definition karmarkar_form :=
  [/\ \rank (map_mx intr A : 'M[R]_(m, n)) = m, feasible (const_mx n%:R^-1)
    & forall x, feasible x -> 0 <= cost x].

Let full_rank : karmarkar_form -> row_free E.
Proof.
move=> [/eqP rank [rows sum _] _]; apply: inj_row_free => u; rewrite -[u]hsubmxK => unseen.
have last0 : rsubmx u = 0.
  have := congr1 (mulmx^~ (const_mx n%:R^-1 : 'cV_n)) unseen; rewrite /= mul0mx -mulmxA.
  have /E_rows -> := conj rows (sum : _ = 1%:~R).
  rewrite /e map_col_mx mul_row_col map_mx0 mulmx0 add0r => /matrixP/(_ 0 0).
  by rewrite mxE big_ord1 [map_mx _ _ _ _]mxE [const_mx _ _ _]mxE mulr1 => Z; apply/rowP => j; rewrite ord1.
move/eqP: unseen; rewrite last0 /E map_col_mx mul_row_col mul0mx addr0 mulmx_free_eq0 // => /eqP ->.
exact: row_mx0.
Qed.

(* By Cramer's rule, a vertex's cost is an integer over the determinant of a basis. *)
Theorem small_vertex_is_optimal L v : karmarkar_form -> (avila_L A c <= L)%N ->
  vertex feasible v -> cost v < 2%:R ^- L -> cost v = 0.
Proof.
move=> form large v_vertex small; have [_ _ /(_ v v_vertex.1) cost_ge0] := form.
have stuck : vertex (within E (e 1) G 0) v by apply: vertex_same v_vertex => x; split=> /same.
have [d Ed zeros | f [D_ne0 [w v_basic]]] := basic_solution (v := v) (full_rank form).
  apply: vertex_is_stuck stuck _; split=> // j /eqP.
  by rewrite !G_row mxE oppr_eq0 => /eqP/zeros ->; rewrite oppr0.
have solved : map_mx intr (colsub f (equations A)) *m w = e 1.
  by rewrite -stuck.1.1 v_basic mulmxA mulmx_colsub mulmx1 map_mxsub.
have [N whole] : exists N : int, (\det (colsub f (equations A)))%:~R * cost v = N%:~R.
  eexists; rewrite cost_row v_basic mulmxA mulmx_colsub mulmx1 mxE mulr_sumr.
  by under eq_bigr => i _ do rewrite mulrCA (cramer i solved) !mxE -intrM; rewrite -rmorph_sum.
suff N0 : N = 0 by move/eqP: whole; rewrite N0 mulf_eq0 intr_eq0 (negbTE D_ne0) => /eqP.
apply/eqP; rewrite -normr_le0 -ltz_addr1 add0r -(ltr_int R) intr_norm -whole normrM (ger0_norm cost_ge0).
apply: (@le_lt_trans _ _ (2%:R ^+ L * cost v)); last by rewrite -ltr_pdivl_mull ?mulr1 // exprn_gt0 ?ltr0n.
rewrite ler_wpmul2r // -intr_norm -abszE -pmulrn -natrX ler_nat (leq_trans (basis_le_two_to_L A c f)) //.
exact: leq_pexp2l.
Qed.

Theorem stop_reaches_optimum L x : karmarkar_form -> (avila_L A c <= L)%N -> feasible x -> cost x < 2%:R ^- L ->
  (exists2 v, vertex feasible v & cost v <= cost x) /\
  forall v, vertex feasible v -> cost v <= cost x -> cost v = 0.
Proof.
move=> form large inside small; split=> [|v v_vertex no_worse]; first exact: purification_ends.
exact: small_vertex_is_optimal form large v_vertex (le_lt_trans no_worse small).
Qed.

End Karmarkar.
