(* What the checker of version 2 accepts is true: the theorem `check_sound`.

   Every step keeps this true: each feasible integer point is inside a pending node, or is no better than the
   best point or than the bound of an open leaf. *)

From Coq Require Import Bool FMapPositive Lia List Lqa NArith QArith Qround.
From Bignums Require Import BigQ.
From ExactLP Require Import LP IP Checker Soundness IntegerChecker.
Import ListNotations.
Unset Lia Cache. Unset Nia Cache. Unset Nra Cache.

Lemma some_inj {A} (a b : A) : Some a = Some b -> a = b.
Proof. congruence. Qed.

(* Take apart the tests that H has passed. Unlike `injection`, this unfolds no arithmetic. *)
Ltac passed H :=
  repeat match type of H with
         | (match ?test with _ => _ end) = _ => destruct test eqn:?; try discriminate H
         end;
  try apply some_inj in H.

(* Arithmetic *)

Definition of_big (z : bigZ) : Q := inject_Z (BigZ.to_Z z).

Lemma whole_spec z : Q_of (BigQ.Qz z) == of_big z.
Proof. reflexivity. Qed.

Lemma of_big_add a b : of_big (BigZ.add a b) == of_big a + of_big b.
Proof. unfold of_big. now rewrite BigZ.spec_add, inject_Z_plus. Qed.

Lemma of_big_mul a b : of_big (BigZ.mul a b) == of_big a * of_big b.
Proof. unfold of_big. now rewrite BigZ.spec_mul, inject_Z_mult. Qed.

Lemma of_big_opp a : of_big (BigZ.opp a) == - of_big a.
Proof. unfold of_big. now rewrite BigZ.spec_opp, inject_Z_opp. Qed.

Lemma of_big_one : of_big BigZ.one == 1.
Proof. reflexivity. Qed.

Lemma is_zero_spec z : is_zero z = true <-> BigZ.to_Z z = 0%Z.
Proof. destruct z; cbn [is_zero BigZ.to_Z]; rewrite BigN.spec_eqb, BigN.spec_0; lia. Qed.

Lemma of_big_zero z : is_zero z = true -> of_big z == 0.
Proof. unfold of_big. now intros ->%is_zero_spec. Qed.

Lemma not_below a b : below a b = false -> Q_of b <= Q_of a.
Proof. rewrite <- not_true_iff_false, below_spec. lra. Qed.

Lemma integer_equal a b : a == b -> is_integer a -> is_integer b.
Proof. intros E [k K]. exists k. lra. Qed.

Lemma integer_linear k a b : is_integer a -> is_integer b -> is_integer (inject_Z k * a + b).
Proof. intros [i I] [j J]. exists (k * i + j)%Z. now rewrite inject_Z_plus, inject_Z_mult, I, J. Qed.

Definition meets (s : side) (k v : Q) : Prop := match s with AtLeast => k <= v | AtMost => v <= k end.
Definition unit_of (s : side) : Q := match s with AtLeast => 1 | AtMost => -1 end.

Lemma meets_or_not s k v : meets s k v \/ ~ meets s k v.
Proof. destruct s, (Qlt_le_dec k v), (Qlt_le_dec v k); cbn [meets]; (left; lra) || (right; lra). Qed.

Lemma towards_spec s z : of_big (towards s z) == unit_of s * of_big z.
Proof. destruct s; cbn [towards unit_of]; rewrite ?of_big_opp; ring. Qed.

Lemma beyond_spec s k v : is_integer v -> ~ meets s (of_big k) v -> meets (opposite s) (Q_of (beyond s k)) v.
Proof.
  intros [i I]. unfold beyond. destruct s; cbn [meets opposite towards]; rewrite whole_spec, I; unfold of_big;
    rewrite <- !Zle_Qle, BigZ.spec_sub, ?BigZ.spec_opp, BigZ.spec_1; lia.
Qed.

(* Forms *)

Definition coefficient_of (a : option bigZ) : Q := match a with Some a => of_big a | None => 0 end.

Fixpoint eval (f : form) (x : positive -> Q) : Q :=
  match f with
  | PositiveMap.Leaf _ => 0
  | Fork l a r => coefficient_of a * x xH + eval l (fun v => x (xO v)) + eval r (fun v => x (xI v))
  end.

Lemma add_form_spec y f : forall d x, eval (add_form y f d) x == of_big y * eval f x + eval d x.
Proof.
  induction f as [|l L a r R]; intros [|dl [b|] dr] x; try destruct a;
    cbn [add_form add_coefficient eval coefficient_of];
    rewrite ?L, ?R, ?of_big_add, ?of_big_mul; cbn [eval]; ring.
Qed.

Lemma single_spec a v : forall x, eval (insert v a Tip) x == of_big a * x v.
Proof. induction v as [v IH|v IH|]; intros x; cbn [insert eval coefficient_of]; rewrite ?IH; ring. Qed.

Definition pairs_at (l : pairs) (x : positive -> Q) : Q := sum (fun e => of_big (snd e) * x (fst e)) l.

Lemma form_of_spec l x : eval (form_of l) x == pairs_at l x.
Proof.
  unfold form_of, pairs_at. set (add := fun f e => add_form _ _ f).
  rewrite <- (Qplus_0_r (sum _ l)). change 0 with (eval Tip x). generalize (Tip : form). subst add.
  induction l as [|e l IH]; intros f; cbn [fold_left sum];
    rewrite ?IH, ?add_form_spec, ?single_spec, ?of_big_one; ring.
Qed.

(* What it means for a point to be inside a node *)

Definition every {A} (P : positive -> A -> Prop) (t : trie A) : Prop :=
  forall v a, lookup v t = Some a -> P v a.

Lemma every_tip {A} (P : positive -> A -> Prop) : every P Tip.
Proof. intros v a. now rewrite PositiveMap.gleaf. Qed.

Lemma every_insert {A} (P : positive -> A -> Prop) t v a : every P t -> P v a -> every P (insert v a t).
Proof.
  intros All New u b. destruct (Pos.eq_dec u v) as [-> | Other].
  - rewrite PositiveMap.gss. now intros <-%some_inj.
  - rewrite PositiveMap.gso by trivial. apply All.
Qed.

Lemma every_trie_of {A} (P : positive -> A -> Prop) l :
  Forall (fun e => P (fst e) (snd e)) l -> every P (trie_of l).
Proof.
  intros All. unfold trie_of. generalize (every_tip P). generalize (Tip : trie A).
  induction All; cbn [fold_left]; auto using every_insert.
Qed.

Definition holds (r : range) (v : Q) : Prop :=
  (integral r = true -> is_integer v) /\
  match low_end r with Some l => Q_of l <= v | None => True end /\
  match high_end r with Some u => v <= Q_of u | None => True end.

Definition columns_hold (cs : trie range) (x : positive -> Q) : Prop := every (fun v r => holds r (x v)) cs.
Definition forms_hold (fs : trie (form * range)) x : Prop :=
  every (fun _ e => holds (snd e) (eval (fst e) x)) fs.

Definition breaks (g : option goal) (x : positive -> Q) : Prop :=
  match g with
  | Some (Goal f i s k) => (i = true -> is_integer (eval f x)) /\ ~ meets s (Q_of k) (eval f x)
  | None => True
  end.

Definition inside (x : positive -> Q) (n : node) : Prop :=
  columns_hold (column_ranges n) x /\ forms_hold (forms n) x /\ breaks (cut_goal n) x.

Lemma holds_equal r a b : a == b -> holds r a -> holds r b.
Proof.
  intros E [I [L U]]. split; [eauto using integer_equal|].
  destruct (low_end r), (high_end r); split; trivial; lra.
Qed.

Lemma unit_form_spec v x : eval (insert v BigZ.one Tip) x == x v.
Proof. rewrite single_spec, of_big_one. ring. Qed.

Lemma variable_in_spec x n v f r : inside x n -> variable_in n v = Some (f, r) -> holds r (eval f x).
Proof.
  intros [Columns [Forms _]]. unfold variable_in. destruct (lookup v (column_ranges n)) eqn:Column.
  - intros [<- <-]%some_inj%pair_equal_spec. apply (holds_equal _ (x v)); [now rewrite unit_form_spec | auto].
  - apply Forms.
Qed.

Lemma narrowed_spec r s k v : holds r v -> meets s (Q_of k) v -> holds (narrowed r s k) v.
Proof.
  destruct s, r as [i [l|] [u|]]; cbn [narrowed meets]; try destruct (below _ _);
    unfold holds; cbn [integral low_end high_end]; tauto.
Qed.

Lemma tighten_spec x n v s k f r :
  inside x n -> variable_in n v = Some (f, r) -> meets s (Q_of k) (eval f x) ->
  inside x (tighten n (Bound v s k)).
Proof.
  intros [Columns [Forms Aim]]. unfold variable_in, tighten. destruct (lookup v (column_ranges n)) eqn:Column.
  - intros [<- <-]%some_inj%pair_equal_spec Meets. split; [|now split].
    apply every_insert, narrowed_spec; auto. pose proof (unit_form_spec v x).
    destruct s; cbn [meets] in *; lra.
  - intros Form Meets. rewrite Form. split; [trivial|]. split; [|trivial].
    apply every_insert, narrowed_spec; trivial. exact (Forms _ _ Form).
Qed.

Definition column_meets (x : positive -> Q) (n : node) (b : bound) : Prop :=
  lookup (bounded b) (column_ranges n) <> None /\ meets (bound_side b) (Q_of (edge b)) (x (bounded b)).

Lemma tighten_columns x bs : forall n,
  inside x n -> Forall (column_meets x n) bs -> inside x (fold_left tighten bs n).
Proof.
  induction bs as [|[j s k] bs IH]; [trivial|].
  intros n [Columns Others] [[Column Meets] Rest]%Forall_cons_iff.
  cbn [fold_left tighten bounded bound_side edge] in *.
  destruct (lookup j (column_ranges n)) eqn:Found; [|easy].
  apply IH.
  - split; [|trivial]. apply every_insert, narrowed_spec; auto.
  - revert Rest. apply Forall_impl. intros b [Known Met]. split; [|trivial]. cbn [column_ranges].
    destruct (Pos.eq_dec (bounded b) j) as [-> | Other]; now rewrite ?PositiveMap.gss, ?PositiveMap.gso.
Qed.

Lemma forget_spec x v n : inside x n -> inside x (forget v n).
Proof.
  intros [Columns [Forms Aim]]. split; [trivial|]. split; [|trivial]. intros u e. cbn [forget forms].
  destruct (Pos.eq_dec u v) as [-> | Other]; [now rewrite PositiveMap.grs|].
  rewrite PositiveMap.gro by trivial. apply Forms.
Qed.

Lemma on_integers_spec cs l x :
  columns_hold cs x -> on_integers cs l = true -> is_integer (eval (form_of l) x).
Proof.
  intros Columns All. apply (integer_equal (pairs_at l x)); [now rewrite form_of_spec|].
  induction l as [|e l IH]; [now exists 0%Z|]. apply andb_prop in All as [First Rest]. passed First.
  apply integer_linear; [eapply Columns; eassumption | exact (IH Rest)].
Qed.

(* Combinations *)

Definition worth (t : tally) : Q := of_big (wholes t) + Q_of (fractions t).
Definition lack (a : bigZ) (e : option bigQ) : nat := if is_zero a then O else absent e.

Lemma add_term_spec a e t :
  worth (add_term a e t) == worth t + of_big a * Q_of (or_zero e) /\
  lacking (add_term a e t) = (lacking t + lack a e)%nat.
Proof.
  unfold worth, lack. destruct e as [[k|u v]|]; cbn [add_term or_zero absent];
    [destruct (is_zero k) eqn:Zero | destruct (is_zero a) eqn:Zero ..]; cbn [wholes fractions lacking];
    (split; [|try destruct (is_zero a); lia]);
    rewrite ?of_big_add, ?of_big_mul, ?plus_spec, ?BigQ.spec_mul, ?zero_spec, ?whole_spec,
      ?(of_big_zero _ Zero); ring.
Qed.

Lemma used_end_spec a r v :
  holds r v -> lack a (used_end a r) = O -> of_big a * Q_of (or_zero (used_end a r)) <= of_big a * v.
Proof.
  intros [_ [L U]]. unfold lack. destruct (is_zero a) eqn:Zero; [rewrite (of_big_zero _ Zero); lra|].
  assert (Sign : match a with BigZ.Pos _ => 0 <= of_big a | BigZ.Neg _ => of_big a <= 0 end).
  { destruct a as [n|n]; pose proof (BigN.spec_pos n); unfold of_big, Qle; cbn [BigZ.to_Z inject_Z Qnum Qden];
    lia. }
  destruct a; cbn [used_end]; [clear U; destruct (low_end r) | clear L; destruct (high_end r)];
    cbn [absent or_zero]; try discriminate; intros _; nra.
Qed.

(* From t to t', at least `missing` terms are left out. If no others are, the worth grows by at most v. *)
Definition grows (t t' : tally) (missing : nat) (v : Q) : Prop :=
  (lacking t + missing <= lacking t')%nat /\
  ((lacking t' <= lacking t + missing)%nat -> worth t' <= worth t + v).

Lemma grows_three t0 t1 t2 t3 m1 m2 m3 v1 v2 v3 m v :
  grows t0 t1 m1 v1 -> grows t1 t2 m2 v2 -> grows t2 t3 m3 v3 ->
  m = (m1 + m2 + m3)%nat -> v == v1 + v2 + v3 -> grows t0 t3 m v.
Proof.
  intros [A1 B1] [A2 B2] [A3 B3] -> E. split; [lia|]. intros Few.
  specialize (B1 ltac:(lia)). specialize (B2 ltac:(lia)). specialize (B3 ltac:(lia)). lra.
Qed.

Lemma grows_not t : grows t t O 0.
Proof. split; [lia | intros; lra]. Qed.

Lemma add_term_grows a r v t : holds r v -> grows t (add_term a (used_end a r) t) O (of_big a * v).
Proof.
  intros Holds. destruct (add_term_spec a (used_end a r) t) as [Worth Lacking]. split; [lia|]. intros Few.
  pose proof (used_end_spec a r v Holds ltac:(lia)). lra.
Qed.

Lemma add_term_exactly a e t : grows t (add_term a e t) (lack a e) (of_big a * Q_of (or_zero e)).
Proof. destruct (add_term_spec a e t). split; [lia | intros; lra]. Qed.

Definition left_of {A} (t : trie A) : trie A := match t with Fork l _ _ => l | _ => Tip end.
Definition right_of {A} (t : trie A) : trie A := match t with Fork _ _ r => r | _ => Tip end.

Lemma lookup_left {A} (t : trie A) v : lookup v (left_of t) = lookup (xO v) t.
Proof. destruct t; [apply PositiveMap.gleaf | reflexivity]. Qed.

Lemma lookup_right {A} (t : trie A) v : lookup v (right_of t) = lookup (xI v) t.
Proof. destruct t; [apply PositiveMap.gleaf | reflexivity]. Qed.

Lemma columns_left cs x : columns_hold cs x -> columns_hold (left_of cs) (fun v => x (xO v)).
Proof. intros All v r. rewrite lookup_left. apply All. Qed.

Lemma columns_right cs x : columns_hold cs x -> columns_hold (right_of cs) (fun v => x (xI v)).
Proof. intros All v r. rewrite lookup_right. apply All. Qed.

Lemma add_columns_fork l a r cs t :
  add_columns (Fork l a r) cs t =
  add_columns r (right_of cs) (add_columns l (left_of cs) (add_column a (lookup xH cs) t)).
Proof. now destruct cs. Qed.

Lemma add_column_grows a cs x t :
  columns_hold cs x -> grows t (add_column a (lookup xH cs) t) O (coefficient_of a * x xH).
Proof.
  intros All. destruct a as [a|]; cbn [add_column coefficient_of]; [|split; [lia | intros; lra]].
  destruct (lookup xH cs) eqn:Found; [now apply add_term_grows, All|].
  replace (@None bigQ) with (used_end a (Range false None None)) by now destruct a.
  now apply add_term_grows.
Qed.

Lemma add_columns_grows d : forall cs x t, columns_hold cs x -> grows t (add_columns d cs t) O (eval d x).
Proof.
  induction d as [|l L a r R]; intros cs x t All; [apply grows_not|]. rewrite add_columns_fork.
  eapply grows_three;
    [apply add_column_grows, All | apply L, columns_left, All | apply R, columns_right, All | |];
    reflexivity.
Qed.

(* The same, but column j counts with its bound and not with its value, so it may lack that bound. *)
Lemma add_columns_except a r d : forall j cs x t,
  columns_hold cs x -> lookup j d = Some a -> lookup j cs = Some r ->
  grows t (add_columns d cs t) (lack a (used_end a r))
    (eval d x + of_big a * (Q_of (or_zero (used_end a r)) - x j)).
Proof.
  induction d as [|dl L b dr R]; intros j cs x t All Factor Column;
    [now rewrite PositiveMap.gleaf in Factor|].
  pose proof (columns_left _ _ All) as Left. pose proof (columns_right _ _ All) as Right.
  rewrite add_columns_fork. destruct j as [j|j|]; cbn [lookup] in Factor; [| |rewrite Factor, Column];
    eapply grows_three.
  - apply add_column_grows, All.
  - apply add_columns_grows, Left.
  - apply (R j _ _ _ Right Factor). now rewrite lookup_right.
  - reflexivity.
  - cbn [eval]. ring.
  - apply add_column_grows, All.
  - apply (L j _ _ _ Left Factor). now rewrite lookup_left.
  - apply add_columns_grows, Right.
  - lia.
  - cbn [eval]. ring.
  - apply (add_term_exactly a (used_end a r)).
  - apply add_columns_grows, Left.
  - apply add_columns_grows, Right.
  - lia.
  - cbn [eval coefficient_of]. ring.
Qed.

Lemma add_rows_grows fs x y : forall d t d' t',
  forms_hold fs x -> add_rows fs y d t = Some (d', t') -> grows t t' O (eval d x - eval d' x).
Proof.
  induction y as [|[v a] y IH]; cbn [add_rows]; intros d t d' t' All Added.
  - apply some_inj, pair_equal_spec in Added as [<- <-]. split; [lia | intros; lra].
  - destruct (lookup v fs) as [[f r]|] eqn:Found; [|discriminate].
    eapply grows_three;
      [apply add_term_grows, (All _ _ Found) | apply (IH _ _ _ _ All Added) | apply grows_not | |].
    + reflexivity.
    + rewrite add_form_spec, of_big_opp. cbn [fst]. ring.
Qed.

Definition falls_short (strictly : bool) (e : Q) : Prop := if strictly then e <= 0 else e < 0.

Lemma passes_spec strictly e v : passes strictly e = true -> Q_of e <= v -> ~ falls_short strictly v.
Proof.
  destruct strictly; cbn [passes falls_short]; [intros P%below_spec | intros P%negb_true_iff%not_below];
    rewrite zero_spec in P; lra.
Qed.

Lemma target_spec g w aim x :
  target_of g w = Some aim -> breaks g x ->
  falls_short (strict aim) (eval (target_form aim) x - Q_of (threshold aim)).
Proof.
  unfold target_of. rewrite BigZ.spec_compare, BigZ.spec_0.
  destruct (Z.compare_spec (BigZ.to_Z w) 0) as [_|_|W].
  - intros <-%some_inj _. cbn [falls_short strict target_form threshold eval]. rewrite zero_spec. lra.
  - discriminate.
  - destruct g as [[f i s k]|]; [|discriminate]. intros <-%some_inj [Integer Broken].
    assert (Positive : 0 < of_big w) by (rewrite Zlt_Qlt in W; exact W).
    destruct i; [destruct k as [k|]; [apply (beyond_spec _ _ _ (Integer eq_refl)) in Broken|]|];
      cbn [falls_short strict target_form threshold];
      rewrite add_form_spec, BigQ.spec_mul, (whole_spec (towards s w)), towards_spec; clear Integer W;
      destruct s; cbn [eval meets opposite unit_of] in *; nra.
Qed.

Lemma combination_spec n g w y c x :
  combination_of n g w y = Some c -> inside x n -> breaks g x ->
  exists t v, falls_short (must_exceed c) v /\
    forall m u, grows t (add_columns (remainder c) (column_ranges n) t) m (eval (remainder c) x + u) ->
                left_out c = m -> Q_of (excess c) - u <= v.
Proof.
  unfold combination_of. intros Combined [_ [Forms _]] Broken. destruct (distinct _ _); [|discriminate].
  destruct (target_of g w) as [aim|] eqn:Aim; [|discriminate].
  destruct (add_rows _ _ _ _) as [[d t]|] eqn:Rows; [|discriminate].
  destruct (Nat.eqb_spec (lacking t) O) as [Complete|]; [|discriminate]. apply some_inj in Combined as <-.
  exists t. eexists. split; [exact (target_spec _ _ _ _ Aim Broken)|]. cbn [remainder left_out excess].
  apply (add_rows_grows _ x) in Rows as [_ Rows]; [|trivial]. specialize (Rows ltac:(lia)).
  intros m u [_ Columns] Missing. specialize (Columns ltac:(lia)).
  unfold total. rewrite BigQ.spec_sub, BigQ.spec_add, whole_spec. unfold worth in *.
  cbn [wholes fractions] in Rows.
  rewrite zero_spec, (of_big_zero BigZ.zero eq_refl) in Rows. lra.
Qed.

Lemma closes_spec n g w y x : closes n g w y = true -> inside x n -> ~ breaks g x.
Proof.
  unfold closes. destruct (combination_of n g w y) as [c|] eqn:Combined; [|discriminate].
  intros [Complete%Nat.eqb_eq Passes]%andb_prop Inside Broken.
  destruct (combination_spec _ _ _ _ _ _ Combined Inside Broken) as [t [v [Short Bounded]]].
  apply (passes_spec _ _ v Passes); [|trivial]. enough (Q_of (excess c) - 0 <= v) by lra.
  apply (Bounded O); [|trivial]. unfold grows. rewrite Qplus_0_r. apply add_columns_grows, Inside.
Qed.

Lemma follows_spec n g w y c x b :
  combination_of n g w y = Some c -> inside x n -> breaks g x -> follows n w c b = true -> column_meets x n b.
Proof.
  intros Combined Inside Broken. destruct b as [j s k]. unfold follows, column_meets.
  cbn [bounded bound_side edge].
  destruct (lookup j (column_ranges n)) as [r|] eqn:Column; [|discriminate].
  destruct (lookup j (remainder c)) as [a|] eqn:Factor; [|discriminate].
  intros [[Sign Missing%Nat.eqb_eq]%andb_prop Passes]%andb_prop. split; [discriminate|].
  rewrite BigZ.spec_ltb, BigZ.spec_0, Z.ltb_lt, Zlt_Qlt in Sign. change (of_big (towards s a) < 0) in Sign.
  rewrite towards_spec in Sign.
  destruct (combination_spec _ _ _ _ _ _ Combined Inside Broken) as [t [v [Short Bounded]]].
  destruct Inside as [Columns _].
  specialize (Bounded _ _ (add_columns_except _ _ _ _ _ x t Columns Factor Column)).
  unfold lack in Bounded. destruct (is_zero a) eqn:Zero; [rewrite (of_big_zero _ Zero) in Sign; lra|].
  specialize (Bounded Missing). destruct (meets_or_not s (Q_of k) (x j)) as [|Beyond]; [trivial | exfalso].
  destruct (Columns _ _ Column) as [Integer _]. destruct (integral r).
  - destruct k as [k|]; [|discriminate]. apply (beyond_spec _ _ _ (Integer eq_refl)) in Beyond.
    apply (passes_spec _ _ v Passes); [|trivial].
    rewrite BigQ.spec_add, BigQ.spec_mul, BigQ.spec_sub, (whole_spec a).
    clear - Sign Bounded Beyond. destruct s; cbn [meets opposite unit_of] in *; nra.
  - apply andb_prop in Passes as [_ Passes]. apply (passes_spec _ _ _ Passes (Qle_refl _)). cbn [falls_short].
    rewrite BigQ.spec_add, BigQ.spec_mul, BigQ.spec_sub, (whole_spec a).
    clear - Sign Bounded Beyond Short. destruct s, (must_exceed c); cbn [meets falls_short unit_of] in *; nra.
Qed.

Lemma successors_spec start n f s next x :
  successors start n f s = Some next -> inside x n -> breaks (present_goal start n f) x ->
  Exists (inside x) next.
Proof.
  intros Step Inside Broken. pose proof Inside as [Columns [Forms Aim]].
  destruct s as [| |v l| |[v s [k|]]|[v s k]|w y bs|w y|v| |]; cbn [successors] in Step; try discriminate.
  - passed Step. subst next. left. split; [trivial|]. split; [|trivial].
    apply every_insert; [trivial|]. split; [exact (on_integers_spec _ _ _ Columns) | now split].
  - destruct (variable_in n v) as [[g r]|] eqn:Found; [|discriminate]. passed Step. subst next.
    destruct (variable_in_spec _ _ _ _ _ Inside Found) as [Integer _].
    destruct (meets_or_not s (of_big k) (eval g x)); [left | right; left];
      apply (tighten_spec _ _ _ _ _ _ _ Inside Found); auto using beyond_spec.
  - destruct (variable_in n v) as [[g r]|] eqn:Found; [|discriminate]. passed Step. subst next.
    destruct (variable_in_spec _ _ _ _ _ Inside Found) as [Integer _].
    destruct (meets_or_not s (Q_of k) (eval g x));
      [right; left; now apply (tighten_spec _ _ _ _ _ _ _ Inside Found)|].
    left. split; [trivial|]. now split.
  - destruct (combination_of _ _ _ _) as [c|] eqn:Combined; [|discriminate].
    destruct (andb _ _) eqn:Tests; [|discriminate]. apply some_inj in Step as <-. left.
    apply andb_prop in Tests as [_ All]. rewrite forallb_forall in All.
    apply tighten_columns, Forall_forall; eauto using follows_spec.
  - destruct (closes _ _ _ _) eqn:Closes; [|discriminate]. now destruct (closes_spec _ _ _ _ _ Closes Inside).
  - destruct (variable_in n v) as [[g r]|] eqn:Found; [|discriminate].
    destruct (variable_in_spec _ _ _ _ _ Inside Found) as [_ [L U]].
    destruct (low_end r), (high_end r); try discriminate. destruct (below _ _) eqn:Crossed; [|discriminate].
    apply below_spec in Crossed. lra.
Qed.

(* The root *)

Definition by_name (x : N -> Q) (v : positive) : Q := x (Pos.pred_N v).

Lemma scaled_spec k x ts : forall l,
  scaled k (nonzeros ts) = Some l -> eval (form_of l) (by_name x) == Q_of k * value ts x.
Proof.
  intros l. rewrite form_of_spec. revert l. unfold nonzeros, value, pairs_at.
  induction ts as [|t ts IH]; cbn [filter sum]; intros l; [intros <-%some_inj; cbn [sum]; ring|].
  destruct (Qeq_bool (coefficient t) 0) eqn:Zero; cbn [negb map scaled].
  - intros ->%IH. rewrite (Qeq_bool_eq _ _ Zero). ring.
  - pose proof (BigQ.spec_red (BigQ.mul k (big (coefficient t)))) as Product.
    destruct (BigQ.red _) as [z|]; [|discriminate]. destruct (scaled _ _); [|discriminate].
    intros <-%some_inj.
    rewrite whole_spec, BigQ.spec_mul, BigQ.spec_of_Q in Product. cbn [sum fst snd].
    rewrite (IH _ eq_refl), Product. unfold by_name. rewrite N.pos_pred_succ. ring.
Qed.

Lemma range_of_spec i k b v u :
  0 < Q_of k -> within b v -> u == Q_of k * v -> (i = true -> is_integer u) -> holds (range_of i k b) u.
Proof.
  intros Positive [L U] E Integer. split; [trivial|]. unfold range_of. cbn [low_end high_end].
  split; [clear U; destruct (lower b) | clear L; destruct (upper b)]; cbn [option_map]; trivial;
    rewrite BigQ.spec_red, BigQ.spec_mul, BigQ.spec_of_Q; nra.
Qed.

Lemma root_columns_spec p x : integer_feasible p x -> columns_hold (root_columns p) (by_name x).
Proof.
  intros [[_ Columns] Integers]. apply every_trie_of, Forall_map. revert Columns. apply Forall_impl.
  intros [j c] Within. cbn [fst snd]. apply (range_of_spec _ _ _ (x j)); [reflexivity | trivial | |].
  - unfold by_name. rewrite N.pos_pred_succ, BigQ.spec_1. ring.
  - rewrite PositiveMap.mem_find. destruct (lookup _ _) eqn:Chosen; [intros _ | discriminate]. revert Chosen.
    apply (every_trie_of (fun v _ => is_integer (by_name x v))), Forall_map. revert Integers.
    apply Forall_impl.
    intros i. unfold by_name. cbn [fst]. now rewrite N.pos_pred_succ.
Qed.

Lemma root_rows_spec cs x rs :
  columns_hold cs (by_name x) -> Forall (fun r => within (row_bounds r) (value (terms r) x)) rs ->
  forall v fs, root_rows cs v rs = Some fs -> forms_hold fs (by_name x).
Proof.
  intros Columns. induction 1 as [|r rs Within _ IH]; cbn [root_rows]; intros v fs Made.
  - apply some_inj in Made as <-. apply every_tip.
  - destruct (below _ _) eqn:Positive; [|discriminate]. apply below_spec in Positive. passed Made. subst fs.
    apply every_insert; [eapply IH; eassumption|]. cbn [fst snd].
    apply (range_of_spec _ _ _ _ _ Positive Within); [now apply scaled_spec | now apply on_integers_spec].
Qed.

(* Rays *)

Definition recedes (p : ip) (r : N -> Q) : Prop :=
  forall x (t : Z), 0 <= t -> integer_feasible p x -> integer_feasible p (fun j => 1 * x j + t * r j).

Lemma divides_spec p scale x : ~ of_big scale == 0 -> divides_integers p scale x = true ->
  Forall (fun j => is_integer (values x j / of_big scale)) (integers p).
Proof.
  unfold divides_integers, values. rewrite forallb_forall, Forall_forall. intros Nonzero All j Divides%All.
  destruct (get x j) as [z|]; [|discriminate]. rewrite is_zero_spec, BigZ.spec_modulo in Divides.
  apply Z.mod_divide in Divides as [k K]; [|intros E; apply Nonzero; unfold of_big; now rewrite E].
  exists k. rewrite whole_spec. unfold of_big in *. rewrite K, inject_Z_mult. now field.
Qed.

Lemma ray_spec p r :
  divides_integers p BigZ.one r = true -> fits_all (relaxation p) BigQ.zero r = true -> recedes p (values r).
Proof.
  intros Whole%divides_spec [Rr Cr]%andb_prop; [|now rewrite of_big_one]. intros x t T [[Rx Cx] Integers].
  assert (Mixed : forall b v w z,
    within b v -> fits BigQ.zero b w = true -> z == 1 * v + t * Q_of w -> within b z).
  { intros b v w z [L U] Fits%fits_spec. apply (within_mixed b 1 v _ _ 1 t z) with (2 := Fits); trivial.
    - unfold within_scaled. destruct (lower b), (upper b); split; trivial; lra.
    - lra.
    - rewrite zero_spec. ring. }
  unfold integer_feasible, feasible. rewrite forallb_forall in *. rewrite !Forall_forall in *.
  split; [split|].
  - intros e Member. apply (Mixed _ _ _ _ (Rx _ Member) (Rr _ Member)). now rewrite value_linear, dot_spec.
  - intros [j c] Member. now apply (Mixed _ _ _ _ (Cx _ Member) (Cr _ Member)).
  - intros j Member. eapply integer_equal;
      [|exact (integer_linear t _ _ (Whole _ Member) (Integers _ Member))].
    rewrite of_big_one. field.
Qed.

(* The steps *)

Definition reaches (b : option bigQ) (v : Q) : Prop := match b with Some b => Q_of b <= v | None => False end.

Lemma lesser_spec a b v : reaches (lesser a b) v <-> reaches a v \/ Q_of b <= v.
Proof.
  destruct a as [a|]; cbn [lesser reaches]; [|tauto].
  destruct (below b a) eqn:Below; [apply below_spec in Below | apply not_below in Below]; cbn [reaches]; lra.
Qed.

Section Replay.
  Variables (p : ip) (start : root).
  Hypothesis Start : root_of p = Some start.

  (* The format's objective. *)
  Definition level (x : N -> Q) : Q := Q_of (factor start) * value (costs (relaxation p)) x.

  Lemma root_spec :
    0 < sign (sense (relaxation p)) * Q_of (factor start) /\
    forall x, integer_feasible p x ->
      inside (by_name x) (root_node start) /\
      forall t, level x < Q_of t -> breaks (Some (goal_at start t)) (by_name x).
  Proof.
    unfold level, root_of in *. destruct (below _ _) eqn:Positive; [|discriminate].
    destruct (scaled _ _) as [l|] eqn:Scaled; [|discriminate].
    destruct (root_rows _ _ _) as [fs|] eqn:Rows; [|discriminate].
    apply some_inj in Start as <-. cbn [factor root_node goal_at]. split.
    - rewrite below_spec, zero_spec in Positive. rewrite signed_spec. destruct (sense _); cbn [sign]; lra.
    - intros x Feasible. pose proof (root_columns_spec _ _ Feasible) as Columns.
      pose proof (on_integers_spec _ l _ Columns) as Integer. split.
      + split; [trivial|]. split; [|exact I]. apply every_insert; [|now split].
        exact (root_rows_spec _ _ _ Columns (proj1 (proj1 Feasible)) _ _ Rows).
      + intros v Better. split; [trivial|]. cbn [meets]. rewrite (scaled_spec _ _ _ _ Scaled). lra.
  Qed.

  Lemma point_spec scale x v :
    point_value p start scale x = Some v -> exists z, integer_feasible p z /\ level z == Q_of v.
  Proof.
    unfold point_value. destruct (by_column _ _); [|discriminate]. generalize (table_from x). intros t.
    destruct (below _ _) eqn:Positive; [|discriminate]. rewrite below_spec, zero_spec, whole_spec in Positive.
    destruct (divides_integers _ _ _) eqn:Whole; [|discriminate]. apply divides_spec in Whole; [|lra].
    destruct (fits_all _ _ _) eqn:Fits; [|discriminate]. intros <-%some_inj. eexists. split; [split|].
    - apply (feasible_mixed _ _ _ _ _ (/ of_big scale) 0 Fits Fits);
        [now apply Qinv_le_0_compat, Qlt_le_weak | lra |].
      rewrite whole_spec. field. lra.
    - revert Whole. apply Forall_impl. intros j. apply integer_equal. field. lra.
    - unfold level, objective_at.
      rewrite value_linear, BigQ.spec_red, BigQ.spec_div, BigQ.spec_mul, dot_spec, whole_spec.
      field. lra.
  Qed.

  Definition settled (f : findings) (x : N -> Q) : Prop :=
    boundless f = true \/ reaches (best f) (level x) \/ reaches (least_open f) (level x).

  Definition covered (s : state) : Prop :=
    forall x, integer_feasible p x -> Exists (inside (by_name x)) (pending s) \/ settled (found s) x.

  Definition witnessed (f : findings) : Prop :=
    (forall b, best f = Some b -> exists x, integer_feasible p x /\ level x == Q_of b) /\
    (has_ray f = true -> exists r, recedes p r /\ level r < 0).

  Lemma successors_cover n rest f s next :
    successors start n f s = Some next -> covered (State (n :: rest) f) -> covered (State (next ++ rest) f).
  Proof.
    intros Step Covered x Feasible. specialize (Covered x Feasible). cbn [pending found] in *.
    rewrite Exists_app. rewrite Exists_cons in Covered. destruct Covered as [[Inside|]|]; [|tauto ..].
    enough (breaks (present_goal start n f) (by_name x) \/ settled f x) as [|] by eauto using successors_spec.
    destruct Inside as [_ [_ Aim]]. unfold present_goal, settled. destruct (cut_goal n); [tauto|].
    destruct (best f) as [b|]; [|tauto]. destruct (Qlt_le_dec (level x) (Q_of b)); [left | tauto].
    now apply root_spec.
  Qed.

  Lemma take_covers now s later : take p start now s = Some later -> covered now -> covered later.
  Proof.
    destruct now as [nodes [b o u r]]. unfold take. intros Step Covered.
    destruct s; passed Step; try subst later; try (eapply successors_cover; eassumption);
      intros z Feasible; specialize (Covered z Feasible); unfold settled in *;
      cbn [pending found boundless best least_open] in *; rewrite ?lesser_spec; try tauto.
    - destruct Covered as [Inside|]; [left | tauto]. apply Exists_map. revert Inside.
      apply Exists_impl, forget_spec.
    - rewrite Exists_cons in Covered. destruct Covered as [[Inside|]|]; [|tauto ..].
      destruct (Qlt_le_dec (level z) (Q_of t)); [exfalso | tauto].
      eapply closes_spec; [eassumption .. | now apply root_spec].
  Qed.

  Lemma take_witnesses now s later :
    take p start now s = Some later -> witnessed (found now) -> witnessed (found later).
  Proof.
    destruct now as [nodes [b o u r]]. unfold take. intros Step Witnessed.
    destruct s; [destruct (point_value _ _ _ _) as [v|] eqn:Value | destruct (is_ray _ _ _) eqn:Ray | ..];
      try discriminate; passed Step; subst later; try exact Witnessed; destruct Witnessed as [Best Rays];
        split; trivial.
    - cbn [found best] in *. apply point_spec in Value. unfold lesser.
      destruct b; [destruct (below _ _); [|trivial]|]; now intros ? <-%some_inj.
    - intros _. apply andb_prop in Ray as [[[_ Whole]%andb_prop Fits]%andb_prop Improves%below_spec].
      eexists. split; [exact (ray_spec _ _ Whole Fits)|].
      unfold objective_at in Improves. now rewrite BigQ.spec_mul, dot_spec, zero_spec in Improves.
  Qed.

  Lemma replay_spec s :
    match replay p start s with Some (last, _) => covered last /\ witnessed (found last) | None => True end.
  Proof.
    unfold replay. apply N.iter_invariant.
    - intros [[now here]|]; [|trivial]. destruct (next s here) as [one there].
      destruct (take p start now one) eqn:Step; [|trivial]. intros [].
      eauto using take_covers, take_witnesses.
    - split; [|now split]. intros x Feasible. left. left. now apply root_spec.
  Qed.

  (* The end *)

  Variable f : findings.
  Hypotheses (Covered : covered (State [] f)) (Witnessed : witnessed f).

  Lemma all_settled x : integer_feasible p x -> settled f x.
  Proof. intros [[]%Exists_nil | Settled]%Covered. exact Settled. Qed.

  Lemma agrees_spec v proven : agrees p start (Some v) proven = true ->
    exists g, proven = Some g /\ Q_of g == Q_of (factor start) * (v - offset (relaxation p)).
  Proof.
    destruct proven as [g|]; [|discriminate]. intros E%equal_spec. exists g.
    now rewrite BigQ.spec_mul, BigQ.spec_sub, !BigQ.spec_of_Q in E.
  Qed.

  Lemma attains_sound v : agrees p start (Some v) (best f) = true -> integer_attains p v.
  Proof.
    intros [g [[x [Feasible Level]]%(proj1 Witnessed) E]]%agrees_spec. exists x. split; [trivial|].
    rewrite objective_spec. pose proof (proj1 root_spec) as Sign. unfold level in Level.
    clear - Level E Sign. destruct (sense _); cbn [sign] in Sign; nra.
  Qed.

  Lemma bound_sound v : agrees p start (Some v) (proven_bound f) = true -> integer_never_beats p v.
  Proof.
    intros [g [Proven E]]%agrees_spec x Settled%all_settled. assert (Level : reaches (Some g) (level x)).
    { rewrite <- Proven. unfold proven_bound, settled in *. destruct (boundless f); [discriminate|].
      destruct (best f); rewrite ?lesser_spec; cbn [reaches] in Settled; intuition discriminate. }
    rewrite objective_spec. pose proof (proj1 root_spec) as Sign. unfold reaches, level in Level.
    clear - Level E Sign. destruct (sense _); cbn [sign better] in *; nra.
  Qed.

  Lemma infeasible_sound :
    agrees p start None (proven_bound f) = true -> boundless f = false -> integer_infeasible p.
  Proof.
    intros Agrees Bounded x Settled%all_settled. unfold proven_bound, settled, lesser in *.
    rewrite Bounded in *.
    destruct (best f), (least_open f); try destruct (below _ _); try discriminate.
    now destruct Settled as [|[|]].
  Qed.

  Lemma unbounded_sound u : integer_attains p u -> has_ray f = true -> integer_unbounded p.
  Proof.
    intros [x [Feasible Value]] [r [Recedes Improves]]%(proj2 Witnessed) v. unfold level in Improves.
    pose proof (proj1 root_spec) as Sign. set (slope := value _ r) in *.
    assert (Far : exists t : Z, 0 <= t /\ (v - u) / slope < t).
    { pose proof (Qlt_floor ((v - u) / slope)).
      destruct (Qlt_le_dec ((v - u) / slope) 0);
        [now exists 0%Z | exists (Qfloor ((v - u) / slope) + 1)%Z; lra]. }
    destruct Far as [t [T Far]]. eexists. split; [exact (Recedes x t T Feasible)|].
    assert (E : (v - u) / slope * slope == v - u) by (field; intros E; rewrite E in Improves; lra).
    assert (Slope : sign (sense (relaxation p)) * slope < 0)
      by (clear - Sign Improves; destruct (sense _); cbn [sign] in *; nra).
    rewrite objective_spec in *. pose proof (value_linear (costs (relaxation p)) 1 x t r) as Linear.
    fold slope in Linear.
    revert Far E. generalize ((v - u) / slope). clear - Slope Value Linear. intros.
    destruct (sense _); cbn [sign better] in *; nra.
  Qed.

  Lemma ends_sound e : ends p start f e = true -> claim p e.
  Proof.
    intros [[Objective Bound]%andb_prop Status]%andb_prop.
    destruct e as [[] [v|] [b|]]; cbn [claim stated_objective stated_bound] in *; try discriminate Status;
      eauto using attains_sound, bound_sound, unbounded_sound.
    - apply Qeq_bool_eq in Status. split; [now apply attains_sound|].
      intros x Best%(bound_sound _ Bound). destruct (sense _); cbn [better] in *; lra.
    - now apply infeasible_sound, negb_true_iff.
  Qed.
End Replay.

Theorem check_sound p s e : check p s e = true -> claim p e.
Proof.
  intros [_ Accepted]%andb_prop. destruct (root_of p) as [start|] eqn:Start; [|discriminate].
  pose proof (replay_spec p start Start s) as Replayed.
  destruct (replay p start s) as [[[[|] f] last]|]; try discriminate.
  destruct Replayed as [Covered Witnessed]. exact (ends_sound p start Start f Covered Witnessed e Accepted).
Qed.
