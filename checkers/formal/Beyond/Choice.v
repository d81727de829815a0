(** * Choices among finitely many need no axiom *)

From Okverify Require Export Library.Sums.

Lemma choose_each {Value} (default : Value) count (suits : nat -> Value -> Prop) :
  (forall rank, (rank < count)%nat -> exists value, suits rank value) ->
  exists choice, forall rank, (rank < count)%nat -> suits rank (choice rank).
Proof.
  induction count as [|count IH]; intros each; [now exists (fun _ => default)|].
  destruct IH as (choice & earlier), (each count) as (value & last); auto.
  exists (fun rank => if (rank =? count)%nat then value else choice rank).
  intros rank ?.
  destruct (Nat.eqb_spec rank count) as [->|]; [assumption | apply earlier; lia].
Qed.

Lemma has_least (value : nat -> Q) last :
  exists least, (least <= last)%nat /\ forall other, (other <= last)%nat -> value least <= value other.
Proof.
  induction last as [|last (least & range & smallest)].
  - exists 0%nat. split; [lia | intros other ->%Nat.le_0_r; lra].
  - destruct (Qlt_le_dec (value least) (value (S last))); [exists least | exists (S last)];
      (split; [lia | intros other [?%smallest | ->]%Nat.le_succ_r; lra]).
Qed.
