(* What the checker accepts is true: the theorem `check_sound`. *)

From Coq Require Import Bool FMapPositive Lia List Lqa NArith QArith.
From Bignums Require Import BigQ.
From ExactLP Require Import LP Checker.
Import ListNotations.
Unset Lia Cache. Unset Nia Cache. Unset Nra Cache.

Notation Q_of := BigQ.to_Q.

(* Arithmetic *)

Lemma zero_spec : Q_of BigQ.zero == 0.
Proof. reflexivity. Qed.

Lemma below_spec a b : below a b = true <-> Q_of a < Q_of b.
Proof.
  unfold below. rewrite BigQ.spec_compare, Qlt_alt. now destruct (Q_of a ?= Q_of b).
Qed.

Lemma equal_spec a b : BigQ.eq_bool a b = true -> Q_of a == Q_of b.
Proof. rewrite BigQ.spec_eq_bool. apply Qeq_bool_eq. Qed.

Lemma times_spec k p : (BigZ.to_Z (times k p) = BigN.to_Z k * BigZ.to_Z p)%Z.
Proof.
  unfold times. rewrite BigN.spec_eqb, BigN.spec_1.
  destruct (Z.eqb_spec (BigN.to_Z k) 1) as [-> | _]; [lia | apply BigZ.spec_mul].
Qed.

Lemma plus_spec a b : Q_of (plus a b) == Q_of a + Q_of b.
Proof.
  destruct a as [|p q], b as [|r s]; try apply BigQ.spec_add.
  unfold plus. set (g := if BigN.eqb q s then _ else _).
  destruct (orb _ _) eqn:Zero; [apply BigQ.spec_add|].
  assert (Divides : ((BigN.to_Z g | BigN.to_Z q) /\ (BigN.to_Z g | BigN.to_Z s))%Z).
  { subst g. rewrite BigN.spec_eqb. destruct (Z.eqb_spec (BigN.to_Z q) (BigN.to_Z s)) as [<- | _].
    - split; apply Z.divide_refl.
    - rewrite BigN.spec_gcd. auto using Z.gcd_divide_l, Z.gcd_divide_r. }
  clearbody g. destruct Divides as [[u U] [v V]].
  apply orb_false_elim in Zero as [Zq Zs]. unfold Q_of. rewrite Zq, Zs.
  rewrite BigN.spec_eqb, BigN.spec_0 in *. apply Z.eqb_neq in Zq, Zs.
  pose proof (BigN.spec_pos q). pose proof (BigN.spec_pos s). pose proof (BigN.spec_pos g).
  assert (BigN.to_Z g <> 0)%Z by (intros E; rewrite E in V; lia).
  assert (0 < v)%Z by (apply (Z.mul_pos_cancel_r _ (BigN.to_Z g)); lia).
  rewrite BigZ.spec_add, !times_spec, BigN.spec_mul, !BigN.spec_div.
  replace (BigN.to_Z s / BigN.to_Z g)%Z with v by (rewrite V, Z.div_mul; lia).
  replace (BigN.to_Z q / BigN.to_Z g)%Z with u by (rewrite U, Z.div_mul; lia).
  assert (0 < v * BigN.to_Z q)%Z by (apply Z.mul_pos_pos; lia).
  destruct (Z.eqb_spec (v * BigN.to_Z q) 0); [lia|].
  unfold Qeq, Qplus; cbn [Qnum Qden]. rewrite Pos2Z.inj_mul, !Z2Pos.id, U, V by lia. ring.
Qed.

Lemma add_product_spec a v total : Q_of (add_product a v total) == a * Q_of v + Q_of total.
Proof.
  unfold add_product. destruct (orb _ _) eqn:Zero.
  - apply orb_prop in Zero as [->%equal_spec | ->%Qeq_bool_eq]; rewrite ?zero_spec; ring.
  - now rewrite plus_spec, BigQ.spec_mul, BigQ.spec_of_Q.
Qed.

Definition sign (s : direction) : Q := match s with Minimise => 1 | Maximise => -1 end.

Lemma signed_spec s v : Q_of (signed s v) == sign s * Q_of v.
Proof. destruct s; cbn [signed sign]; rewrite ?BigQ.spec_opp; ring. Qed.

(* Sums and tables *)

Definition values (t : table) (j : N) : Q := Q_of (get t j).

Lemma sum_linear {A} (f g h : A -> Q) a b l :
  (forall e, f e == a * g e + b * h e) -> sum f l == a * sum g l + b * sum h l.
Proof. intros E. induction l as [|e l IH]; cbn [sum]; [|rewrite E, IH]; ring. Qed.

Lemma value_linear ts a x b y :
  value ts (fun j => a * x j + b * y j) == a * value ts x + b * value ts y.
Proof. apply sum_linear. intros; ring. Qed.

Lemma dot_spec ts x : Q_of (dot ts x) == value ts (values x).
Proof.
  induction ts as [|t ts IH]; [reflexivity|].
  unfold dot, value in *. cbn [fold_right sum]. now rewrite add_product_spec, IH.
Qed.

Lemma costs_spec p x : value (costs p) x = sum (fun '(j, c) => cost c * x j) (numbered 0 (columns p)).
Proof.
  unfold costs, value. induction (numbered 0 (columns p)) as [|[j c] l IH]; [reflexivity|].
  cbn [map sum]. now rewrite IH.
Qed.

Lemma objective_spec p x : objective p x = offset p + value (costs p) x.
Proof. now rewrite costs_spec. Qed.

Lemma get_put t j v k : get (put t j v) k = if N.eqb k j then v else get t k.
Proof.
  unfold get, put. destruct (N.eqb_spec k j) as [-> | Other].
  - now rewrite PositiveMap.gss.
  - rewrite PositiveMap.gso; [reflexivity|].
    intros E%(f_equal Pos.pred_N). now rewrite !N.pos_pred_succ in E.
Qed.

Lemma numbered_all {A} (P : A -> Prop) l : forall k,
  Forall P l <-> Forall (fun e => P (snd e)) (numbered k l).
Proof.
  induction l as [|a l IH]; intros k; cbn [numbered]; [now split|].
  now rewrite !Forall_cons_iff, (IH (N.succ k)).
Qed.

(* The point and the ray *)

Definition within_scaled (s : Q) (b : bounds) (v : Q) : Prop :=
  match lower b with Some l => l * s <= v | None => True end /\
  match upper b with Some u => v <= u * s | None => True end.

Lemma fits_spec s b v : fits s b v = true -> within_scaled (Q_of s) b (Q_of v).
Proof.
  intros [L U]%andb_prop. split; [clear U; destruct (lower b) | clear L; destruct (upper b)]; trivial;
    rewrite negb_true_iff, <- not_true_iff_false, below_spec, add_product_spec, zero_spec in *; lra.
Qed.

Lemma within_mixed b s v t w k l z :
  within_scaled s b v -> within_scaled t b w -> 0 <= k -> 0 <= l -> k * s + l * t == 1 ->
  z == k * v + l * w -> within b z.
Proof.
  intros [Lv Uv] [Lw Uw] K L One E.
  split; [clear Uv Uw; destruct (lower b) as [e|] | clear Lv Lw; destruct (upper b) as [e|]]; trivial;
    assert (e * (k * s + l * t) == e) by (rewrite One; ring); nra.
Qed.

Lemma feasible_mixed p s x t y k l :
  fits_all p s x = true -> fits_all p t y = true -> 0 <= k -> 0 <= l -> k * Q_of s + l * Q_of t == 1 ->
  feasible p (fun j => k * values x j + l * values y j).
Proof.
  intros [Rx Cx]%andb_prop [Ry Cy]%andb_prop K L One. rewrite forallb_forall in *.
  split; apply Forall_forall.
  - intros r Member. eapply within_mixed;
      [apply fits_spec, Rx, Member | apply fits_spec, Ry, Member | apply K | apply L | apply One |].
    now rewrite value_linear, !dot_spec.
  - intros [j c] Member. eapply within_mixed;
      [apply fits_spec, (Cx _ Member) | apply fits_spec, (Cy _ Member) | apply K | apply L | apply One |].
    reflexivity.
Qed.

(* Every point x / denominator + t r is feasible, and this is its objective. *)
Lemma along p x s r t :
  is_point p x = true -> fits_all p s r = true -> 0 <= t -> t * Q_of s == 0 ->
  exists z, feasible p z /\
    objective p z == offset p + Q_of (dot (costs p) (table_of x)) / Q_of (denominator x)
                     + t * Q_of (dot (costs p) r).
Proof.
  intros [[Positive%below_spec _]%andb_prop Fits]%andb_prop Ray T Zero. rewrite zero_spec in Positive.
  eexists. split.
  - apply (feasible_mixed p _ _ _ _ (/ Q_of (denominator x)) t Fits Ray); trivial.
    + now apply Qinv_le_0_compat, Qlt_le_weak.
    + rewrite Zero. field. lra.
  - rewrite objective_spec, value_linear, !dot_spec. field. lra.
Qed.

(* The multipliers *)

Lemma least_spec {A} limits weight (v : A -> Q) l : forall bound,
  Forall (fun a => within (limits a) (v a)) l -> least limits weight l = Some bound ->
  Q_of bound <= sum (fun a => Q_of (weight a) * v a) l.
Proof.
  induction l as [|a l IH]; cbn [least sum]; intros bound All.
  - intros [= <-]. rewrite zero_spec. lra.
  - apply Forall_cons_iff in All as [[L U] All]. rewrite BigQ.spec_compare.
    destruct (Qcompare_spec (Q_of (weight a)) (Q_of BigQ.zero)) as [W | W | W]; rewrite zero_spec in W;
      [clear L U | clear L; destruct (upper (limits a)) | clear U; destruct (lower (limits a))];
      destruct (least limits weight l) as [total|]; intros [= <-];
      specialize (IH total All eq_refl); rewrite add_product_spec; nra.
Qed.

Definition weighed (cs : list (N * column)) (d : table) (x : N -> Q) : Q :=
  sum (fun c => values d (fst c) * x (fst c)) cs.

Lemma weighed_put cs d j v x : forall k,
  weighed (numbered k cs) (put d j v) x ==
  weighed (numbered k cs) d x +
  if N.leb k j && N.ltb j (k + count cs) then (Q_of v - values d j) * x j else 0.
Proof.
  unfold weighed, count. induction cs as [|c cs IH]; intros k; cbn [numbered sum length fst].
  - destruct (N.leb_spec k j), (N.ltb_spec j (k + N.of_nat 0)); cbn [andb]; try ring. lia.
  - rewrite IH, Nat2N.inj_succ, N.add_succ_comm. unfold values at 1. rewrite get_put. fold (values d k).
    destruct (N.eqb_spec k j), (N.leb_spec k j), (N.leb_spec (N.succ k) j),
      (N.ltb_spec j (k + N.succ (N.of_nat (length cs)))); cbn [andb]; subst;
      try (exfalso; clear IH; lia); unfold values; ring.
Qed.

Lemma add_multiple_spec cs w d x ts : forall from,
  increasing from (count cs) (map variable ts) = true ->
  weighed (numbered 0 cs) (add_multiple w ts d) x == weighed (numbered 0 cs) d x + Q_of w * value ts x.
Proof.
  unfold add_multiple, value.
  induction ts as [|t ts IH]; cbn [map increasing fold_right sum]; intros from; [intros; ring|].
  intros [[_ InRange]%andb_prop Rest]%andb_prop.
  rewrite weighed_put, (IH _ Rest), N.add_0_l, InRange, (proj2 (N.leb_le _ _) (N.le_0_l _)).
  cbn [andb]. rewrite add_product_spec. unfold values. ring.
Qed.

Lemma minus_rows_spec cs y x rs :
  Forall (fun r => increasing 0 (count cs) (map variable (terms (snd r))) = true) rs ->
  weighed (numbered 0 cs) (minus_rows y rs) x == - sum (fun r => Q_of (y (fst r)) * value (terms (snd r)) x) rs.
Proof.
  unfold minus_rows. induction 1 as [|[i r] rs Formed _ IH]; cbn [fold_right sum fst snd] in *.
  - unfold weighed, values, get, no_values. induction (numbered 0 cs) as [|c l IH]; [reflexivity|].
    cbn [sum]. rewrite IH, PositiveMap.gempty, zero_spec. ring.
  - rewrite (add_multiple_spec _ _ _ _ _ _ Formed), IH, BigQ.spec_opp. ring.
Qed.

Lemma low_spec p k y bound x :
  well_formed p = true -> low p k y = Some bound -> feasible p x -> Q_of bound <= Q_of k * value (costs p) x.
Proof.
  unfold low, well_formed. rewrite forallb_forall, <- Forall_forall, costs_spec.
  intros Formed%(numbered_all _ _ 0%N)%(minus_rows_spec _ y x) Low [Rows%(numbered_all _ _ 0%N) Columns].
  destruct (least _ _ (numbered 0 (rows p))) as [a|] eqn:A; [|discriminate].
  destruct (least _ _ (numbered 0 (columns p))) as [b|] eqn:B; [|discriminate].
  apply (least_spec _ _ _ _ _ Rows) in A. apply (least_spec _ _ (fun c => x (fst c))) in B.
  - rewrite (sum_linear _ (fun '(j, c) => cost c * x j)
      (fun c => values (minus_rows y (numbered 0 (rows p))) (fst c) * x (fst c)) (Q_of k) 1) in B.
    + assert (E : plus a b = bound) by congruence. rewrite <- E, plus_spec. unfold weighed in Formed.
      cbn beta in A. lra.
    + intros [j c]. cbn [fst snd]. rewrite add_product_spec. unfold values. ring.
  - revert Columns. apply Forall_impl. now intros [j c].
Qed.

Lemma crossed_spec b v : crossed b = true -> ~ within b v.
Proof.
  unfold crossed, within. destruct (lower b), (upper b); try discriminate.
  rewrite below_spec, !BigQ.spec_of_Q. lra.
Qed.

(* The claims *)

Theorem bound_sound p v y : check p (Bounded v y) = true -> never_beats p v.
Proof.
  intros [Formed [[Positive%below_spec _]%andb_prop Bound]%andb_prop]%andb_prop z Feasible.
  rewrite zero_spec in Positive. destruct (low _ _ _) as [bound|] eqn:Low; [|discriminate].
  apply equal_spec in Bound. apply (low_spec _ _ _ _ z Formed) in Low; [|trivial].
  rewrite Bound, BigQ.spec_mul, BigQ.spec_sub, !BigQ.spec_of_Q, signed_spec in Low.
  rewrite objective_spec. clear - Low Positive. destruct (sense p); cbn [sign better] in *; nra.
Qed.

Theorem optimal_sound p v x y : check p (Optimal v x y) = true -> optimal p v.
Proof.
  intros [Formed [[Point Attains%equal_spec]%andb_prop Bound]%andb_prop]%andb_prop.
  rewrite BigQ.spec_mul, BigQ.spec_sub, !BigQ.spec_of_Q in Attains. split.
  - destruct (andb_prop _ _ Point) as [[Scale%below_spec _]%andb_prop Fits]. rewrite zero_spec in Scale.
    destruct (along p x _ _ 0 Point Fits) as [z [Feasible Value]]; [lra | ring |].
    exists z. split; [trivial|]. rewrite Value, Attains. field. lra.
  - exact (bound_sound p v y (andb_true_intro (conj Formed Bound))).
Qed.

Theorem infeasible_sound p y : check p (Infeasible y) = true -> infeasible p.
Proof.
  intros [Formed [_ [Crossed | Bound]%orb_prop]%andb_prop]%andb_prop z Feasible.
  - destruct Feasible as [Rows Columns]. apply existsb_exists in Crossed as [b [Member Crossed]].
    apply in_app_or in Member as [[r [<- Member]]%in_map_iff | [c [<- Member]]%in_map_iff].
    + rewrite Forall_forall in Rows. exact (crossed_spec _ _ Crossed (Rows _ Member)).
    + assert (All : Forall (fun c => exists v, within (column_bounds c) v) (columns p)).
      { apply (numbered_all _ _ 0%N). revert Columns. apply Forall_impl. intros [j e]. now exists (z j). }
      rewrite Forall_forall in All. destruct (All _ Member) as [v Within].
      exact (crossed_spec _ _ Crossed Within).
  - destruct (low _ _ _) as [bound|] eqn:Low; [|discriminate].
    apply below_spec in Bound. apply (low_spec _ _ _ _ z Formed) in Low; [|trivial].
    rewrite zero_spec in *. lra.
Qed.

Theorem unbounded_sound p x r : check p (Unbounded x r) = true -> unbounded p.
Proof.
  intros [_ [[[Point _]%andb_prop Ray]%andb_prop Improves%below_spec]%andb_prop]%andb_prop v.
  rewrite signed_spec, zero_spec in Improves.
  pose proof (fun t => along p x _ _ t Point Ray) as Along.
  set (slope := Q_of (dot _ (table_of r))) in *. set (start := offset p + _) in *.
  assert (Far : exists t, 0 <= t /\ (v - start) / slope < t).
  { destruct (Qlt_le_dec ((v - start) / slope) 0); [exists 0 | exists ((v - start) / slope + 1)]; lra. }
  destruct Far as [t [T Far]]. destruct (Along t T) as [z [Feasible Value]]; [rewrite zero_spec; ring|].
  exists z. split; [trivial|].
  assert (E : (v - start) / slope * slope == v - start) by (field; intros E; rewrite E in Improves; lra).
  revert Far E. generalize ((v - start) / slope). clear - Improves Value. intros.
  destruct (sense p); cbn [sign better] in *; nra.
Qed.

Theorem check_sound p c : check p c = true -> claim p c.
Proof.
  destruct c; [apply optimal_sound | apply bound_sound | apply infeasible_sound | apply unbounded_sound].
Qed.
