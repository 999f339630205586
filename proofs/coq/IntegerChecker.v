(* The checker of certificate version 2. It is proven sound, so none of it has to be trusted.

   It takes the same steps as exactlp/integer_checker.py. Where that undoes a subtree's changes, this keeps a
   stack of the nodes that are still to be closed, which share their unchanged parts. The format's variable v
   has the name v + 1 here, which is its key in the maps. *)

From Coq Require Import Bool FMapPositive List QArith.
From Bignums Require Import BigQ.
From ExactLP Require Import LP IP Checker.
Import ListNotations.

(* The certificate. A number counts as whole only if it is a BigQ.Qz. *)

Inductive side := AtLeast | AtMost.
Record bound := Bound { bounded : positive; bound_side : side; edge : bigQ }.
Definition pairs := list (positive * bigZ).

Inductive step :=
  | Point (scale : bigZ) (x : pairs)
  | Ray (r : pairs)
  | Define (v : positive) (coefficients : pairs)  (* The format calls this `row`. *)
  | Drop (v : positive)
  | Split (b : bound)
  | Cut (b : bound)
  | Fix (w : bigZ) (y : pairs) (bs : list bound)
  | Leaf (w : bigZ) (y : pairs)
  | Empty (v : positive)
  | OpenAt (t : bigQ) (w : bigZ) (y : pairs)
  | OpenWithoutBound.

Inductive status := IsOptimal | IsInfeasible | IsUnbounded | WithinGap | Limit.
Record ending := Ending { stated_status : status; stated_objective : option Q; stated_bound : option Q }.

Definition claim (p : ip) (e : ending) : Prop :=
  match e with
  | Ending IsInfeasible _ _ => integer_infeasible p
  | Ending IsUnbounded _ _ => integer_unbounded p
  | Ending IsOptimal (Some v) _ => integer_optimal p v
  | Ending _ (Some v) (Some b) => integer_attains p v /\ integer_never_beats p b
  | Ending _ (Some v) None => integer_attains p v
  | Ending _ None (Some b) => integer_never_beats p b
  | Ending _ None None => True
  end.

(* Linear forms, as binary tries. Two of them are added in one pass over the first, with no look-ups. *)

Notation trie := PositiveMap.t.
Notation Tip := (PositiveMap.Leaf _).
Notation Fork := PositiveMap.Node.
Notation lookup := PositiveMap.find.
Notation insert := PositiveMap.add.

Definition form := trie bigZ.

Definition trie_of {A} (l : list (positive * A)) : trie A :=
  fold_left (fun t e => insert (fst e) (snd e) t) l Tip.

Fixpoint distinct (seen : trie unit) (l : list positive) : bool :=
  match l with
  | [] => true
  | v :: rest => negb (PositiveMap.mem v seen) && distinct (insert v tt seen) rest
  end.

Definition add_coefficient (y : bigZ) (a b : option bigZ) : option bigZ :=
  match a, b with
  | None, _ => b
  | Some a, None => Some (BigZ.mul y a)
  | Some a, Some b => Some (BigZ.add (BigZ.mul y a) b)
  end.

(* y f + d *)
Fixpoint add_form (y : bigZ) (f d : form) : form :=
  match f, d with
  | PositiveMap.Leaf _, _ => d
  | Fork l a r, PositiveMap.Leaf _ => Fork (add_form y l Tip) (add_coefficient y a None) (add_form y r Tip)
  | Fork l a r, Fork dl b dr => Fork (add_form y l dl) (add_coefficient y a b) (add_form y r dr)
  end.

(* Nodes *)

Record range := Range { integral : bool; low_end : option bigQ; high_end : option bigQ }.
Record goal := Goal { goal_form : form; goal_integral : bool; goal_side : side; goal_edge : bigQ }.
(* `cut_goal` is the bound that the present cut has to prove, and None outside the cuts. *)
Record node := Node { column_ranges : trie range; forms : trie (form * range); cut_goal : option goal }.

Definition variable_in (n : node) (v : positive) : option (form * range) :=
  match lookup v (column_ranges n) with
  | Some r => Some (insert v BigZ.one Tip, r)
  | None => lookup v (forms n)
  end.

Definition narrowed (r : range) (s : side) (k : bigQ) : range :=
  match s, r with
  | AtLeast, Range i (Some l) u => if below l k then Range i (Some k) u else r
  | AtLeast, Range i None u => Range i (Some k) u
  | AtMost, Range i l (Some u) => if below k u then Range i l (Some k) else r
  | AtMost, Range i l None => Range i l (Some k)
  end.

Definition tighten (n : node) (b : bound) : node :=
  let '(Bound v s k) := b in
  match lookup v (column_ranges n), lookup v (forms n) with
  | Some r, _ => Node (insert v (narrowed r s k) (column_ranges n)) (forms n) (cut_goal n)
  | None, Some (f, r) => Node (column_ranges n) (insert v (f, narrowed r s k) (forms n)) (cut_goal n)
  | None, None => n
  end.

Definition forget (v : positive) (n : node) : node :=
  Node (column_ranges n) (PositiveMap.remove v (forms n)) (cut_goal n).

Definition on_integers (cs : trie range) (l : pairs) : bool :=
  forallb (fun e => match lookup (fst e) cs with Some r => integral r | None => false end) l.

Definition by_column (cs : trie range) (l : pairs) : bool :=
  distinct Tip (map fst l) && forallb (fun e => PositiveMap.mem (fst e) cs) l.

Definition form_of (l : pairs) : form :=
  fold_left (fun f (e : positive * bigZ) => add_form BigZ.one (insert (fst e) (snd e) Tip) f) l Tip.

Definition towards (s : side) (z : bigZ) : bigZ := match s with AtLeast => z | AtMost => BigZ.opp z end.

(* The first whole number that breaks the bound k. *)
Definition beyond (s : side) (k : bigZ) : bigQ := BigQ.Qz (BigZ.sub k (towards s BigZ.one)).

Definition opposite (s : side) : side := match s with AtLeast => AtMost | AtMost => AtLeast end.

(* Combinations. The least value of a sum is kept in two parts, since whole numbers are faster to add.
   `lacking` counts the terms that are left out, for want of the bound that they need. *)

Record tally := Tally { wholes : bigZ; fractions : bigQ; lacking : nat }.

Definition total (t : tally) : bigQ := BigQ.add (BigQ.Qz (wholes t)) (fractions t).

Definition is_zero (z : bigZ) : bool := match z with BigZ.Pos n | BigZ.Neg n => BigN.eqb n BigN.zero end.

Definition used_end (a : bigZ) (r : range) : option bigQ :=
  match a with BigZ.Pos _ => low_end r | BigZ.Neg _ => high_end r end.

Definition add_term (a : bigZ) (e : option bigQ) (t : tally) : tally :=
  match e with
  | Some (BigQ.Qz k) =>
      if is_zero k then t else Tally (BigZ.add (BigZ.mul a k) (wholes t)) (fractions t) (lacking t)
  | Some k =>
      if is_zero a then t else Tally (wholes t) (plus (BigQ.mul (BigQ.Qz a) k) (fractions t)) (lacking t)
  | None => if is_zero a then t else Tally (wholes t) (fractions t) (S (lacking t))
  end.

Definition add_column (a : option bigZ) (r : option range) (t : tally) : tally :=
  match a with
  | Some a => add_term a (match r with Some r => used_end a r | None => None end) t
  | None => t
  end.

Fixpoint add_columns (d : form) (cs : trie range) (t : tally) : tally :=
  match d, cs with
  | PositiveMap.Leaf _, _ => t
  | Fork l a r, PositiveMap.Leaf _ => add_columns r Tip (add_columns l Tip (add_column a None t))
  | Fork l a r, Fork cl c cr => add_columns r cr (add_columns l cl (add_column a c t))
  end.

Fixpoint add_rows (fs : trie (form * range)) (y : pairs) (d : form) (t : tally) : option (form * tally) :=
  match y with
  | [] => Some (d, t)
  | (v, a) :: rest =>
      match lookup v fs with
      | Some (f, r) => add_rows fs rest (add_form (BigZ.opp a) f d) (add_term a (used_end a r) t)
      | None => None
      end
  end.

(* What a combination has to refute: that its form is below the threshold, or at most that if `strict`. *)
Record target := Target { target_form : form; threshold : bigQ; strict : bool }.

Definition target_of (g : option goal) (w : bigZ) : option target :=
  match BigZ.compare w BigZ.zero, g with
  | Eq, _ => Some (Target Tip BigQ.zero true)
  | Gt, Some (Goal f i s k) =>
      let m := towards s w in
      Some match i, k with
           | true, BigQ.Qz k => Target (add_form m f Tip) (BigQ.mul (BigQ.Qz m) (beyond s k)) true
           | _, _ => Target (add_form m f Tip) (BigQ.mul (BigQ.Qz m) k) false
           end
  | _, _ => None
  end.

(* `excess` is the format's low, less the threshold. `remainder` is its d. *)
Record combination := Combination { excess : bigQ; must_exceed : bool; remainder : form; left_out : nat }.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 100, b at level 200, only parsing).
Notation "'require' a ; b" := (if a then b else None)
  (at level 200, a at level 100, b at level 200, only parsing).

Definition combination_of (n : node) (g : option goal) (w : bigZ) (y : pairs) : option combination :=
  require distinct Tip (map fst y);
  do aim <- target_of g w;
  do (d, t) <- add_rows (forms n) y (target_form aim) (Tally BigZ.zero BigQ.zero O);
  require Nat.eqb (lacking t) O;
  let t := add_columns d (column_ranges n) t in
  Some (Combination (BigQ.sub (total t) (threshold aim)) (strict aim) d (lacking t)).

Definition passes (strictly : bool) (e : bigQ) : bool :=
  if strictly then below BigQ.zero e else negb (below e BigQ.zero).

Definition closes (n : node) (g : option goal) (w : bigZ) (y : pairs) : bool :=
  match combination_of n g w y with
  | Some c => Nat.eqb (left_out c) O && passes (must_exceed c) (excess c)
  | None => false
  end.

Definition or_zero (e : option bigQ) : bigQ := match e with Some k => k | None => BigQ.zero end.
Definition absent (e : option bigQ) : nat := match e with Some _ => O | None => 1%nat end.

(* Whether the combination would close the node for the points that break the bound. *)
Definition follows (n : node) (w : bigZ) (c : combination) (b : bound) : bool :=
  let '(Bound j s k) := b in
  match lookup j (column_ranges n), lookup j (remainder c) with
  | Some r, Some a =>
      let excess_at v := BigQ.add (excess c) (BigQ.mul (BigQ.Qz a) (BigQ.sub v (or_zero (used_end a r)))) in
      BigZ.ltb (towards s a) BigZ.zero && Nat.eqb (left_out c) (absent (used_end a r)) &&
      match integral r, k with
      | true, BigQ.Qz k => passes (must_exceed c) (excess_at (beyond s k))
      | true, _ => false
      | false, _ => is_zero w && passes false (excess_at k)
      end
  | _, _ => false
  end.

(* The root *)

(* The factor that makes a row's coefficients coprime integers. It is a guess, which `scaled` checks. *)
Definition primitive_factor (ts : list (positive * bigQ)) : bigQ :=
  let parts q := match q with BigQ.Qz p => (p, BigZ.one) | BigQ.Qq p q => (p, BigZ.Pos q) end in
  let common := fold_left (fun m e => BigZ.lcm m (snd (parts (snd e)))) ts BigZ.one in
  let divisor := fold_left
    (fun g e => let (p, q) := parts (snd e) in BigZ.gcd g (BigZ.mul p (BigZ.div common q))) ts BigZ.zero in
  if is_zero divisor then BigQ.one else BigQ.red (BigQ.div (BigQ.Qz common) (BigQ.Qz divisor)).

Definition nonzeros (ts : list term) : list (positive * bigQ) :=
  map (fun t => (N.succ_pos (variable t), big (coefficient t)))
    (filter (fun t => negb (Qeq_bool (coefficient t) 0)) ts).

Fixpoint scaled (k : bigQ) (ts : list (positive * bigQ)) : option pairs :=
  match ts with
  | [] => Some []
  | (j, a) :: rest =>
      match BigQ.red (BigQ.mul k a) with
      | BigQ.Qz z => do l <- scaled k rest; Some ((j, z) :: l)
      | _ => None
      end
  end.

Definition range_of (i : bool) (k : bigQ) (b : bounds) : range :=
  let times_k := option_map (fun e => BigQ.red (BigQ.mul k (big e))) in
  Range i (times_k (lower b)) (times_k (upper b)).

Definition root_columns (p : ip) : trie range :=
  let chosen := trie_of (map (fun j => (N.succ_pos j, tt)) (integers p)) in
  trie_of (map (fun '(j, c) =>
      (N.succ_pos j, range_of (PositiveMap.mem (N.succ_pos j) chosen) BigQ.one (column_bounds c)))
    (numbered 0 (columns (relaxation p)))).

Fixpoint root_rows (cs : trie range) (v : positive) (rs : list row) : option (trie (form * range)) :=
  match rs with
  | [] => Some Tip
  | r :: rest =>
      let ts := nonzeros (terms r) in
      let k := primitive_factor ts in
      require below BigQ.zero k;
      do l <- scaled k ts;
      do fs <- root_rows cs (Pos.succ v) rest;
      Some (insert v (form_of l, range_of (on_integers cs l) k (row_bounds r)) fs)
  end.

(* The format's objective is `factor` times the model's, without its constant. *)
Record root := Root { root_node : node; objective_name : positive; factor : bigQ; goal_at : bigQ -> goal }.

Definition root_of (p : ip) : option root :=
  let q := relaxation p in
  let cs := root_columns p in
  let ts := nonzeros (costs q) in
  let k := primitive_factor ts in
  require below BigQ.zero k;
  do l <- scaled (signed (sense q) k) ts;
  do fs <- root_rows cs (N.succ_pos (count (columns q))) (rows q);
  let v := N.succ_pos (count (columns q) + count (rows q)) in
  let f := form_of l in
  let i := on_integers cs l in
  Some (Root (Node cs (insert v (f, Range i None None) fs) None) v (signed (sense q) k) (Goal f i AtLeast)).

(* The steps. `best` is the format's objective at the best point, and `least_open` is the least bound of an
   open leaf. `boundless` says that a leaf was left open with no bound. *)

Record findings :=
  Findings { best : option bigQ; least_open : option bigQ; boundless : bool; has_ray : bool }.
Record state := State { pending : list node; found : findings }.

Definition lesser (a : option bigQ) (b : bigQ) : option bigQ :=
  match a with Some v => if below b v then Some b else a | None => Some b end.

Section Steps.
  Variables (p : ip) (start : root).

  Definition table_from (x : pairs) : table := trie_of (map (fun e => (fst e, BigQ.Qz (snd e))) x).

  Definition divides_integers (scale : bigZ) (x : table) : bool :=
    forallb (fun j => match get x j with BigQ.Qz z => is_zero (BigZ.modulo z scale) | _ => false end)
      (integers p).

  Definition objective_at (x : table) : bigQ := BigQ.mul (factor start) (dot (costs (relaxation p)) x).

  Definition point_value (scale : bigZ) (x : pairs) : option bigQ :=
    let t := table_from x in
    require by_column (column_ranges (root_node start)) x;
    require below BigQ.zero (BigQ.Qz scale);
    require divides_integers scale t;
    require fits_all (relaxation p) (BigQ.Qz scale) t;
    Some (BigQ.red (BigQ.div (objective_at t) (BigQ.Qz scale))).

  Definition is_ray (r : pairs) : bool :=
    let t := table_from r in
    by_column (column_ranges (root_node start)) r && divides_integers BigZ.one t &&
    fits_all (relaxation p) BigQ.zero t && below (objective_at t) BigQ.zero.

  Definition present_goal (n : node) (f : findings) : option goal :=
    match cut_goal n with Some g => Some g | None => option_map (goal_at start) (best f) end.

  (* The nodes that take the place of the present one, for the steps that change nothing else. *)
  Definition successors (n : node) (f : findings) (s : step) : option (list node) :=
    match s with
    | Define v l =>
        let cs := column_ranges n in
        require negb (PositiveMap.mem v cs || PositiveMap.mem v (forms n)) && by_column cs l;
        Some [Node cs (insert v (form_of l, Range (on_integers cs l) None None) (forms n)) (cut_goal n)]
    | Split (Bound v s (BigQ.Qz k)) =>
        do (_, r) <- variable_in n v;
        require integral r;
        Some [tighten n (Bound v s (BigQ.Qz k)); tighten n (Bound v (opposite s) (beyond s k))]
    | Cut (Bound v s k) =>
        do (g, r) <- variable_in n v;
        Some [Node (column_ranges n) (forms n) (Some (Goal g (integral r) s k)); tighten n (Bound v s k)]
    | Fix w y bs =>
        do c <- combination_of n (present_goal n f) w y;
        require distinct Tip (map bounded bs) && forallb (follows n w c) bs;
        Some [fold_left tighten bs n]
    | Leaf w y => require closes n (present_goal n f) w y; Some []
    | Empty v =>
        do (_, r) <- variable_in n v; do l <- low_end r; do u <- high_end r;
        require below u l; Some []
    | _ => None
    end.

  Definition take (now : state) (s : step) : option state :=
    let '(State nodes (Findings b o u r as f)) := now in
    match s, nodes with
    | Point scale x, _ => do v <- point_value scale x; Some (State nodes (Findings (lesser b v) o u r))
    | Ray x, _ => require is_ray x; Some (State nodes (Findings b o u true))
    | _, [] => None
    | Drop v, n :: _ =>
        require Pos.ltb (objective_name start) v && PositiveMap.mem v (forms n);
        Some (State (map (forget v) nodes) f)
    | OpenAt t w y, Node _ _ None as n :: rest =>
        require closes n (Some (goal_at start t)) w y; Some (State rest (Findings b (lesser o t) u r))
    | OpenWithoutBound, Node _ _ None :: rest => Some (State rest (Findings b o true r))
    | _, n :: rest => do next <- successors n f s; Some (State (next ++ rest) f)
    end.

  (* The end *)

  Definition proven_bound (f : findings) : option bigQ :=
    if boundless f then None else
    match best f with Some b => lesser (least_open f) b | None => least_open f end.

  Definition agrees (stated : option Q) (proven : option bigQ) : bool :=
    match stated, proven with
    | Some v, Some g =>
        BigQ.eq_bool g (BigQ.mul (factor start) (BigQ.sub (big v) (big (offset (relaxation p)))))
    | None, None => true
    | _, _ => false
    end.

  Definition ends (f : findings) (e : ending) : bool :=
    agrees (stated_objective e) (best f) && agrees (stated_bound e) (proven_bound f) &&
    match e with
    | Ending IsOptimal (Some v) (Some b) => Qeq_bool v b
    | Ending IsInfeasible None None => negb (boundless f)
    | Ending IsUnbounded (Some _) _ => has_ray f
    | Ending WithinGap (Some _) (Some _) | Ending Limit _ _ => true
    | _ => false
    end.
End Steps.

(* The steps are read one at a time, so that they are never all in memory. *)
Record stream := Stream { cursor : Type; first : cursor; next : cursor -> step * cursor; steps : N }.

Definition replay (p : ip) (start : root) (s : stream) : option (state * cursor s) :=
  N.iter (steps s)
    (fun so_far => do (now, here) <- so_far; let (one, there) := next s here in
                   do later <- take p start now one; Some (later, there))
    (Some (State [root_node start] (Findings None None false false), first s)).

Definition well_formed_ip (p : ip) : bool :=
  let n := count (columns (relaxation p)) in
  well_formed (relaxation p) && N.ltb 0 (count (integers p)) &&
  distinct Tip (map N.succ_pos (integers p)) && forallb (fun j => N.ltb j n) (integers p).

Definition check (p : ip) (s : stream) (e : ending) : bool :=
  well_formed_ip p &&
  match root_of p with
  | Some start => match replay p start s with Some (State [] f, _) => ends p start f e | _ => false end
  | None => false
  end.
