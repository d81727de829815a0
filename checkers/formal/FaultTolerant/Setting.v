(** * Abbreviations for the fault-tolerant proofs

    Every proof is about one instance and one run. These are found from the context, so that [radius client] stands for
    [FaultTolerant.radius problem this client]. So are the rules of the stages that a section assumes. *)

From Okverify Require Export Library.Ordered Library.Metric.
Export FaultTolerant.

Existing Class instance.
Existing Class run.
Existing Class valid.
Existing Class follows_splitting.
Existing Class follows_algorithm_2.
Existing Class follows_filtering.
Existing Class follows_algorithm_3.
Existing Class decomposes.

Notation n := (client_count (space _)).
Notation m := (facility_count (space _)).
Notation d := (distance (space _)).
Notation apart := (client_distance (space _)).
Notation r := (requirement _).

Notation used := (FaultTolerant.used _).
Notation service_cost := (FaultTolerant.service_cost _).
Notation cost := (FaultTolerant.cost _).
Notation connection_at := (FaultTolerant.connection_at _).
Notation lp_cost := (FaultTolerant.lp_cost _).
Notation truncated_cost := (FaultTolerant.truncated_cost _).
Notation terms_of := (FaultTolerant.terms_of _).

Notation copy_count := (FaultTolerant.copy_count _).
Notation site := (FaultTolerant.site _).
Notation volume := (FaultTolerant.volume _).
Notation volume_of := (FaultTolerant.volume_of _).
Notation unit_copies := (FaultTolerant.unit_copies _).
Notation copy_distance := (FaultTolerant.copy_distance _ _).
Notation connected := (FaultTolerant.connected _ _).
Notation unit_radius := (FaultTolerant.unit_radius _ _).
Notation unit_average := (FaultTolerant.unit_average _ _).
Notation radius := (FaultTolerant.radius _ _).
Notation average := (FaultTolerant.average _ _).

Notation bundle_count := (FaultTolerant.bundle_count _).
Notation bundle := (FaultTolerant.bundle _).
Notation maker := (FaultTolerant.maker _).
Notation maker_rank := (FaultTolerant.maker_rank _).
Notation queue := (FaultTolerant.queue _).
Notation turn := (FaultTolerant.turn _).
Notation reach := (FaultTolerant.reach _).
Notation queued := (FaultTolerant.queued _).
Notation remaining := (FaultTolerant.remaining _ _).

Notation kept := (FaultTolerant.kept _).
Notation dangerous := (FaultTolerant.dangerous _ _).
Notation in_ball := (FaultTolerant.in_ball _ _).
Notation in_set := (FaultTolerant.in_set _).
Notation opened_by := (FaultTolerant.opened_by _).

(** ** More on sums *)

(** Sums over two sets compare if each term of the first is matched in the second, or is not positive. *)
Lemma sum_compare part items f g :
  NoDup part ->
  (forall item : nat, In item part -> In item items /\ f item <= g item \/ f item <= 0) ->
  (forall item, In item items -> 0 <= g item) ->
  sum part f <= sum items g.
Proof.
  intros distinct matched nonnegative.
  apply Qle_trans with (sum (filter (fun item => member item items) part) g).
  - rewrite sum_filter. apply sum_le. intros item inside%matched.
    destruct (member_spec item items) as [?%nonnegative|]; simpl; intuition lra.
  - apply sum_subset; auto using NoDup_filter.
    now intros item [_ ?%member_iff]%filter_In.
Qed.

Lemma count_as_sum {Item} (items : list Item) test :
  rational (length (filter test items)) == sum items (fun item => indicator (test item)).
Proof.
  rewrite <- Qmult_1_r, <- sum_constant, sum_filter.
  apply sum_eq.
  intros.
  lra.
Qed.

Lemma sum_of_ones count : sum (below count) (fun _ => 1) == rational count.
Proof. rewrite sum_constant, below_length. lra. Qed.

Lemma truncated_range cutoff length : 0 <= length -> 0 <= truncated cutoff length <= length.
Proof. unfold truncated. cases; lra. Qed.

Lemma truncated_loss cutoff length : 0 <= cutoff -> length <= cutoff + truncated cutoff length.
Proof. unfold truncated. cases; lra. Qed.

(** ** Means *)

Lemma mean_add distribution f g :
  mean distribution (fun result => f result + g result) == mean distribution f + mean distribution g.
Proof.
  unfold mean.
  rewrite <- sum_add.
  apply sum_eq.
  intros.
  lra.
Qed.

Lemma mean_scale distribution factor f :
  mean distribution (fun result => factor * f result) == factor * mean distribution f.
Proof.
  unfold mean.
  rewrite <- sum_scale.
  apply sum_eq.
  intros.
  lra.
Qed.

Lemma mean_sum {Item} distribution (items : list Item) f :
  mean distribution (fun result => sum items (f result))
    == sum items (fun item => mean distribution (fun result => f result item)).
Proof.
  unfold mean.
  rewrite <- sum_swap.
  apply sum_eq.
  intros.
  now rewrite sum_scale.
Qed.

Section Means.
  Context {problem : instance} {this : run} {distribution : list outcome}.
  Context {decomposed : decomposes problem this distribution}.

  Lemma mean_constant value : mean distribution (fun _ => value) == value.
  Proof.
    unfold mean.
    rewrite sum_scale_right, (probabilities_total _ _ _ decomposed).
    lra.
  Qed.

  Lemma mean_le f g : (forall result, In result distribution -> f result <= g result) ->
    mean distribution f <= mean distribution g.
  Proof.
    intros pointwise. apply sum_le. intros result inside.
    pose proof (probabilities_nonnegative _ _ _ decomposed result inside).
    specialize (pointwise result inside). nra.
  Qed.

  (** A sum over the open copies has the mean that their volumes give. *)
  Lemma mean_over_chosen f :
    mean distribution (fun result => sum (chosen result) f)
      == sum (below copy_count) (fun copy => volume copy * f copy).
  Proof.
    transitivity (mean distribution (fun result =>
      sum (below copy_count) (fun copy => f copy * indicator (member copy (chosen result))))).
    - apply sum_eq. intros result integral%(outcomes_integral _ _ _ decomposed).
      rewrite <- (sum_members (chosen result) (below copy_count)).
      + apply Qmult_comp; [easy|].
        apply sum_eq.
        intros.
        lra.
      + eapply NoDup_map_inv, (one_copy_each _ _ _ integral).
      + apply below_distinct.
      + intros copy inside. now apply in_below, (chosen_exist _ _ _ integral).
    - rewrite mean_sum. apply sum_eq. intros copy exists_copy%in_below.
      rewrite mean_scale, (marginals _ _ _ decomposed) by assumption. lra.
  Qed.
End Means.
