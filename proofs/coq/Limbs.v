(* A certificate's long numbers, from their digits in base 2^63, the least first. Coq reads those many times
   as fast as decimals. Nothing is proven here, since a wrong number could only fail the check. *)

From Coq Require Import PArray Uint63.
From Bignums Require Import BigQ.

Section Limbs.
  Variable limbs : array int.

  Let twice {w} (half : int) (part : int -> w) (i : int) : zn2z w :=
    if Uint63.leb (PArray.length limbs) i then W0 else WW (part (Uint63.add i half)) (part i).

  Fixpoint words (n : nat) (half : int) : int -> word BigN.w6 n :=
    match n with
    | O => twice 32 (twice 16 (twice 8 (twice 4 (twice 2 (twice 1 (PArray.get limbs))))))
    | S n => twice half (words n (Uint63.lsr half 1))
    end.

  Definition long : bigN := BigN.reduce_n 11 (words 12 131072 0).
End Limbs.

Definition short (i : int) : bigN := BigN.N0 i.
Definition pos (n : bigN) : bigQ := BigQ.Qz (BigZ.Pos n).
Definition neg (n : bigN) : bigQ := BigQ.Qz (BigZ.Neg n).
Definition over (p : bigQ) (q : bigN) : bigQ := match p with BigQ.Qz z => BigQ.Qq z q | _ => p end.
Arguments long _%uint63.
