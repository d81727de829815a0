(** * Every solution of the fault-tolerant problem has a right guess, whatever the weights *)

From Okverify Require Import Beyond.Choice FaultTolerant.Connections FaultTolerant.Sparsification.

Section Guesses.
  Context {problem : instance} {lawful : valid problem}.

  Lemma sparse_weights_exist : exists sparse, are_sparse_weights problem sparse.
  Proof.
    apply (choose_each 0 n (fun rank value => exists next,
      is_position problem (S next) /\ (rank <= next)%nat /\
      (forall other, is_position problem (S other) -> rank <= other -> next <= other)%nat /\
      value == weight problem next)).
    intros rank range.
    destruct (first_above_exists rank) as (exponent & (? & ? & ? & _)%(next_position _ _ range)).
    now exists (weight problem (rank_of_power exponent)), (rank_of_power exponent).
  Qed.

  Theorem right_guess_exists opened : feasible problem opened ->
    exists sparse thresholds, right_guess problem opened (SparseGuess sparse thresholds).
  Proof.
    intros allowed.
    destruct sparse_weights_exist as (sparse & ?).
    set (xi := connection_at opened).
    exists sparse, (fun place => (1 + epsilon problem) * xi place + epsilon problem * xi 1%nat / rational n).
    split; [assumption|].
    intros each ((rank & <- & range%in_below)%in_map_iff & _)%filter_In.
    cbn [position threshold].
    fold xi.
    split; [|apply Qle_refl].
    pose proof (valid_epsilon _ lawful).
    assert (0 <= xi (S rank)) by now apply connection_at_nonnegative.
    assert (0 <= xi 1%nat) by now apply connection_at_nonnegative.
    assert (0 <= epsilon problem * xi 1%nat / rational n).
    { apply Qle_shift_div_l; [apply (rational_lt 0); lia | nra]. }
    generalize dependent (epsilon problem * xi 1%nat / rational n).
    intros least ?.
    destruct (Qlt_le_dec 0 (xi (S rank) + least)); [left | right]; nra.
  Qed.
End Guesses.
