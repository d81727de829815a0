(** * Algorithm 2 and Lemma 27 *)

From Okverify Require Export FaultTolerant.Units.

Section Bundles.
  Context {problem : instance} {this : run} {lawful : valid problem}.
  Context {splitting : follows_splitting problem this} {bundling : follows_algorithm_2 problem this}.

  Lemma in_remaining client rank copy :
    In copy (remaining client rank) <->
    In copy (connected client) /\ forall earlier, (earlier < rank)%nat -> ~ In copy (queued client earlier).
  Proof.
    unfold remaining. rewrite filter_In, forallb_forall.
    setoid_rewrite in_below.
    setoid_rewrite negb_true_iff.
    setoid_rewrite <- not_true_iff_false.
    now setoid_rewrite member_iff.
  Qed.

  Lemma bundle_copy_exists index copy : (index < bundle_count)%nat -> In copy (bundle index) -> (copy < copy_count)%nat.
  Proof.
    intros (exists_maker & _ & _ & _ & _ & within)%(new_bundle_is_the_unit _ _ bundling) [[inside _]%in_remaining _]%within.
    now apply connected_exists in inside.
  Qed.

  Lemma bundles_disjoint index other copy :
    (index < bundle_count)%nat -> (other < bundle_count)%nat -> In copy (bundle index) -> In copy (bundle other) ->
      index = other.
  Proof.
    intros. pose proof (new_bundle_meets_none _ _ bundling) as fresh.
    destruct (Nat.lt_trichotomy index other) as [|[|]];
      [destruct (fresh index other copy) | | destruct (fresh other index copy)]; auto.
  Qed.

  Section Client.
    Variable client : nat.
    Hypothesis exists_client : (client < n)%nat.

    Lemma queue_exists rank : (rank < r client)%nat -> (queue client rank < bundle_count)%nat.
    Proof. now apply (queued_bundle_meets _ _ bundling). Qed.

    (** A queue's bundles are distinct, since each meets what the earlier ones have left. *)
    Lemma queued_disjoint earlier rank copy :
      (earlier < rank < r client)%nat -> In copy (queued client rank) -> ~ In copy (queued client earlier).
    Proof.
      intros [before range] in_later in_earlier.
      destruct (queued_bundle_meets _ _ bundling client rank) as (_ & _ & common & [_ left]%in_remaining & met & _);
        auto.
      apply (left earlier before). unfold queued.
      rewrite (bundles_disjoint (queue client earlier) (queue client rank) copy); auto using queue_exists.
      apply queue_exists. lia.
    Qed.

    (** The first bundles remove a unit each, so the next unit of F'_j ends no later than the same unit of F_j. *)
    Lemma reach_le_unit_radius rank : (rank < r client)%nat -> reach client rank <= unit_radius client rank.
    Proof.
      intros range. apply Qnot_lt_le. intros farther.
      destruct (reach_of_closest_unit _ _ bundling client rank exists_client range) as [short _].
      pose proof (volume_within_unit_radius client exists_client rank range) as within.
      rewrite rational_succ in within.
      set (left := volume_of _) in short.
      pose (removed earlier := over_connected client (fun copy => indicator (member copy (queued client earlier)))).
      assert (sum (below rank) removed <= rational rank).
      { rewrite <- sum_of_ones. apply sum_le. intros earlier ?%in_below.
        assert (exists_bundle : (queue client earlier < bundle_count)%nat) by (apply queue_exists; lia).
        destruct (new_bundle_is_the_unit _ _ bundling _ exists_bundle) as (_ & _ & _ & _ & <- & _).
        apply sum_compare; [now apply splitting | |].
        - intros copy _.
          destruct (member_spec copy (queued client earlier)); simpl; [left; split; auto | right]; lra.
        - intros.
          eauto using Qlt_le_weak, volume_positive, bundle_copy_exists. }
      enough (over_connected client (fun copy => indicator (copy_distance client copy <=? unit_radius client rank))
              <= left + sum (below rank) removed) by lra.
      unfold left, removed, volume_of, remaining, over_connected.
      rewrite !sum_filter, sum_swap, <- sum_add.
      apply sum_le.
      intros copy positive%connected_exists%volume_positive; [|assumption].
      rewrite sum_scale.
      set (untouched := forallb _ _). set (holders := sum _ _).
      assert (0 <= holders /\ 1 <= indicator untouched + holders).
      { unfold untouched, holders.
        clear.
        induction (below rank); simpl; [|destruct (member _ _); simpl]; lra. }
      destruct untouched; cbn [indicator] in *; cases; nra.
    Qed.

    (** Whoever goes no later than this client's turn has no greater reach. *)
    Lemma earlier_reach_le_unit_radius other other_rank rank :
      (other < n)%nat -> (other_rank < r other)%nat -> (rank < r client)%nat ->
      (turn other other_rank <= turn client rank)%nat -> reach other other_rank <= unit_radius client rank.
    Proof.
      intros exists_other other_range.
      assert (chosen_over : forall rank, (rank < r client)%nat -> waiting this (turn other other_rank) client rank ->
                            reach other other_rank <= unit_radius client rank).
      { intros.
        eapply Qle_trans; [|now apply reach_le_unit_radius].
        now apply (least_reach_first _ _ bundling). }
      induction rank as [|rank IH]; intros range no_later.
      - apply chosen_over; [assumption | split; auto].
      - destruct (Nat.lt_ge_cases (turn client rank) (turn other other_rank)).
        + apply chosen_over; [assumption | split; auto].
        + eapply Qle_trans; [apply IH | apply unit_radius_grows]; auto; lia.
    Qed.

    (** Lemma 27. The way to a copy in the bundle leads through the copy that the unit met, and the bundle's maker. *)
    Theorem bundles_are_near rank copy :
      (rank < r client)%nat -> In copy (queued client rank) -> copy_distance client copy <= 3 * unit_radius client rank.
    Proof.
      intros range inside.
      destruct (queued_bundle_meets _ _ bundling client rank) as (exists_bundle & made & common & _ & met & near); auto.
      destruct (new_bundle_is_the_unit _ _ bundling _ exists_bundle)
        as (exists_maker & maker_range & _ & _ & _ & within).
      pose proof (earlier_reach_le_unit_radius _ _ rank exists_maker maker_range range made).
      pose proof (reach_le_unit_radius rank range).
      pose proof (copy_triangle client _ copy exists_client exists_maker (bundle_copy_exists _ _ exists_bundle inside)).
      pose proof (copy_triangle client _ common exists_client exists_maker (bundle_copy_exists _ _ exists_bundle met)).
      apply within in inside as [_ ?], met as [_ ?]. lra.
    Qed.

    (** Every outcome opens one copy in each bundle, and so p of them within 3 dmax^p. *)
    Lemma open_within_bundles result rank :
      is_integral_point problem this result -> (rank < r client)%nat ->
      rational (S rank) <= sum (chosen result) (fun copy =>
        indicator (copy_distance client copy <=? 3 * unit_radius client rank)).
    Proof.
      intros integral range.
      apply Qle_trans with (sum (below (S rank)) (fun earlier =>
        sum (chosen result) (fun copy => indicator (member copy (queued client earlier))))).
      - rewrite <- sum_of_ones.
        apply sum_le.
        intros earlier ?%in_below.
        rewrite <- count_as_sum.
        apply (rational_le 1), Nat.eq_le_incl, eq_sym, (one_in_each_bundle _ _ _ integral), queue_exists.
        lia.
      - rewrite sum_swap. apply sum_le. intros copy _.
        assert (counted : (S rank <= S rank)%nat) by lia.
        revert counted.
        generalize (S rank) at 1 3 as count.
        induction count as [|count IH]; intros counted; [apply indicator_range|].
        rewrite sum_below_succ.
        destruct (member_spec copy (queued client count)) as [inside|].
        + rewrite sum_zero.
          * pose proof (bundles_are_near count copy ltac:(lia) inside).
            pose proof (unit_radius_grows client exists_client count rank ltac:(lia)).
            cases; lra.
          * intros earlier ?%in_below.
            destruct (member_spec copy (queued client earlier)); [|easy].
            destruct (queued_disjoint earlier count copy); auto. lia.
        + specialize (IH ltac:(lia)). cbn [indicator]. lra.
    Qed.
  End Client.
End Bundles.
