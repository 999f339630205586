(* Moving to a vertex of the set Ex = e, Gx ≤ h, in any ordered field, for Volume.v and Purification.v. *)

Set Warnings "-notation-overridden,-ambiguous-paths".  (* MathComp's own *)
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrint zmodp matrix mxalgebra.
From ExactLP Require Import Vertices.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma vertex_same (R : realFieldType) n (P Q : 'cV[R]_n -> Prop) v :
  (forall x, P x <-> Q x) -> vertex P v -> vertex Q v.
Proof. by move=> same [/same inside extreme]; split=> // d /same plus /same minus; apply: extreme. Qed.

Lemma along (R : comRingType) p n (G : 'M[R]_(p, n)) (x d : 'cV_n) t r :
  (G *m (x + t *: d)) r 0 = (G *m x) r 0 + t * (G *m d) r 0.
Proof. by rewrite mulmxDr -scalemxAr [LHS]mxE [X in _ + X]mxE. Qed.

Section Moves.

Variables (R : realFieldType) (q p n : nat).
Variables (E : 'M[R]_(q, n)) (e : 'cV[R]_q) (G : 'M[R]_(p, n)) (h : 'cV[R]_p).

Definition within x := E *m x = e /\ forall r, (G *m x) r 0 <= h r 0.
Definition loose (x : 'cV_n) := [set r | (G *m x) r 0 != h r 0].

(* The direction d keeps every equality, and every inequality that is tight at x. *)
Definition keeps_tight (x d : 'cV_n) := E *m d = 0 /\ forall r, (G *m x) r 0 = h r 0 -> (G *m d) r 0 = 0.

Lemma keeps_tightN x d : keeps_tight x d -> keeps_tight x (- d).
Proof. by move=> [Ed Gd]; split=> [|r /Gd Z]; rewrite mulmxN ?Ed ?oppr0 // mxE Z oppr0. Qed.

Lemma vertex_or_keeps_tight x : within x -> vertex within x \/ exists2 d, d != 0 & keeps_tight x d.
Proof.
move=> inside; pose T := \matrix_(r, j) if (G *m x) r 0 == h r 0 then G r j else 0.
have T_row (d : 'cV_n) r : (T *m d) r 0 = if (G *m x) r 0 == h r 0 then (G *m d) r 0 else 0.
  rewrite [LHS]mxE [(G *m d) r 0]mxE; under eq_bigr do rewrite [T _ _]mxE.
  by case: ifP => // _; apply: big1 => j _; rewrite mul0r.
have kernel d : (d^T <= kermx (col_mx E T)^T)%MS <-> keeps_tight x d.
  rewrite sub_kermx -trmx_mul trmx_eq0 mul_col_mx col_mx_eq0; split=> [/andP[/eqP Ed /eqP Td] | [-> Gd]].
    by split=> // r tight; have := T_row d r; rewrite Td tight eqxx [LHS]mxE.
  by rewrite eqxx; apply/eqP/colP => r; rewrite T_row [RHS]mxE; case: eqP => // /Gd.
have [none | /rowV0Pn[u u_in u_ne0]] := eqVneq (kermx (col_mx E T)^T) 0; [left | right]; last first.
  by exists u^T; [rewrite trmx_eq0 | apply/kernel; rewrite trmxK].
split=> // d [Eplus plus] [_ minus]; apply/eqP; rewrite -trmx_eq0 -submx0 -none; apply/kernel.
split=> [|r tight]; first by apply: (addrI e); rewrite addr0 -[RHS]Eplus mulmxDr inside.1.
have := plus r; have := minus r; rewrite -scaleN1r -[in x + d](scale1r d) !along tight !ger_addl.
by rewrite mulN1r mul1r oppr_le0 => above below; apply/eqP; rewrite eq_le below.
Qed.

Lemma vertex_is_stuck x d : vertex within x -> keeps_tight x d -> d = 0.
Proof.
move=> [[Ex Gx] extreme] [Ed Gd].
have [r | r /eqP | t t_gt0 short] := @short_step _ _ (fun r => h r 0 - (G *m x) r 0) (fun r => (G *m d) r 0).
- by rewrite subr_ge0.
- by rewrite subr_eq0 eq_sym => /eqP/Gd.
have near s : `|s| = `|t| -> within (x + s *: d).
  move=> size; split=> [|r]; first by rewrite mulmxDr -scalemxAr Ed scaler0 addr0.
  by rewrite along -ler_subr_addl (le_trans (ler_norm _)) // normrM size -normrM.
suff /eqP : t *: d = 0 by rewrite scaler_eq0 gt_eqF //= => /eqP.
by apply: extreme; rewrite -?scaleNr; apply: near; rewrite ?normrN.
Qed.

(* Go along d as far as the nearest inequality that blocks it. *)
Lemma ratio_test x d r0 : within x -> keeps_tight x d -> 0 < (G *m d) r0 0 ->
  exists2 t, 0 <= t & within (x + t *: d) /\ loose (x + t *: d) \proper loose x.
Proof.
move=> [Ex Gx] [Ed Gd] blocks; pose ratio r := (h r 0 - (G *m x) r 0) / (G *m d) r 0.
have [s s_blocks least] := @arg_minP _ _ _ r0 (fun r => 0 < (G *m d) r 0) ratio blocks.
have t_ge0 : 0 <= ratio s by rewrite divr_ge0 ?subr_ge0 // ltW.
exists (ratio s) => //; split; first split=> [|r].
- by rewrite mulmxDr -scalemxAr Ed scaler0 addr0.
- rewrite along; have [rises | falls] := ltP 0 ((G *m d) r 0).
    by rewrite -ler_subr_addl -ler_pdivl_mulr // least.
  by rewrite ler_naddr // mulr_ge0_le0.
apply/properP; split.
  by apply/subsetP => r; rewrite !inE along; apply: contra_neq => tight; rewrite (Gd _ tight) mulr0 addr0.
exists s; rewrite inE; first by apply: contraTneq s_blocks => /Gd ->; rewrite ltxx.
by rewrite along (divfK (lt0r_neq0 s_blocks)) addrC subrK eqxx.
Qed.

(* The hypothesis says that the set has no line, and no ray along which the cost falls. *)
Lemma reach_vertex (c : 'rV[R]_n) :
  (forall d : 'cV_n, d != 0 -> E *m d = 0 ->
     exists2 d', d' = d \/ d' = - d & (c *m d') 0 0 <= 0 /\ exists r, 0 < (G *m d') r 0) ->
  forall x, within x -> exists2 v, vertex within v & (c *m v) 0 0 <= (c *m x) 0 0.
Proof.
move=> blocked x; have [k] := ubnP #|loose x|; elim: k x => // k IH x few inside.
have [|[d d_ne0 keeps]] := vertex_or_keeps_tight inside; first by exists x.
have [d' sign [no_worse [r blocks]]] := blocked d d_ne0 keeps.1.
have keeps' : keeps_tight x d' by case: sign => -> //; apply: keeps_tightN.
have [t t_ge0 [moved /proper_card fewer]] := ratio_test inside keeps' blocks.
have [v v_vertex better] := IH _ (leq_trans fewer few) moved.
by exists v; rewrite // (le_trans better) // along ger_addl mulr_ge0_le0.
Qed.

End Moves.
