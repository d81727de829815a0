(** * A client's units of volume *)

From Okverify Require Export FaultTolerant.Setting.

Section Units.
  Context {problem : instance} {this : run} {lawful : valid problem} {splitting : follows_splitting problem this}.

  (** ** Copies *)

  Lemma volume_positive copy : (copy < copy_count)%nat -> 0 < volume copy.
  Proof. apply (copies_exist _ _ splitting). Qed.

  Lemma site_exists copy : (copy < copy_count)%nat -> (site copy < m)%nat.
  Proof. apply (copies_exist _ _ splitting). Qed.

  Lemma copy_distance_nonnegative client copy :
    (client < n)%nat -> (copy < copy_count)%nat -> 0 <= copy_distance client copy.
  Proof. intros. apply distance_nonnegative; auto using site_exists, valid_metric. Qed.

  Lemma copy_triangle client other copy :
    (client < n)%nat -> (other < n)%nat -> (copy < copy_count)%nat ->
    copy_distance client copy <= apart client other + copy_distance other copy /\
    copy_distance other copy <= apart client other + copy_distance client copy /\
    apart client other <= copy_distance client copy + copy_distance other copy.
  Proof.
    intros ? ? ?%site_exists. pose proof (valid_metric _ lawful). repeat split.
    - now apply distance_via_client.
    - rewrite client_distance_symmetric by assumption.
      now apply distance_via_client.
    - now apply client_distance_via_facility.
  Qed.

  (** A sum over facilities, weighted by the volume of some of their copies, is a sum over those copies. *)
  Lemma sum_by_copies copies f :
    (forall copy, In copy copies -> (copy < copy_count)%nat) ->
    sum (below m) (fun facility => volume_at this facility copies * f facility) ==
    sum copies (fun copy => volume copy * f (site copy)).
  Proof.
    intros exist.
    transitivity (sum copies (fun copy => sum (below m) (fun facility =>
      indicator (facility =? site copy)%nat * (volume copy * f facility)))).
    - rewrite sum_swap. apply sum_eq. intros facility _.
      unfold volume_at, volume_of. rewrite sum_filter, <- sum_scale_right.
      apply sum_eq.
      intros copy _.
      rewrite Nat.eqb_sym.
      lra.
    - apply sum_eq. intros copy ?%exist%site_exists%in_below.
      now apply (sum_single _ _ (fun facility => volume copy * f facility)); [apply below_distinct|].
  Qed.

  (** ** One client *)

  Section Client.
    Variable client : nat.
    Hypothesis exists_client : (client < n)%nat.

    Lemma last_rank : (pred (r client) < r client)%nat.
    Proof. pose proof (valid_requirements _ lawful client exists_client). lia. Qed.

    Lemma in_connected copy :
      In copy (connected client) <-> exists rank, (rank < r client)%nat /\ In copy (unit_copies client rank).
    Proof. unfold connected. rewrite in_flat_map. now setoid_rewrite in_below. Qed.

    Lemma connected_exists copy : In copy (connected client) -> (copy < copy_count)%nat.
    Proof. now apply (units_exist _ _ splitting). Qed.

    Lemma unit_copy_exists rank copy : (rank < r client)%nat -> In copy (unit_copies client rank) ->
      (copy < copy_count)%nat.
    Proof. intros. apply connected_exists, in_connected. eauto. Qed.

    Lemma nearer_is_connected copy :
      (copy < copy_count)%nat -> copy_distance client copy < radius client -> In copy (connected client).
    Proof.
      intros exists_copy nearer.
      destruct (units_nearest _ _ splitting client copy); auto.
      lra.
    Qed.

    Lemma within_unit_radius rank copy : In copy (unit_copies client rank) ->
      copy_distance client copy <= unit_radius client rank.
    Proof.
      unfold unit_radius.
      induction (unit_copies client rank) as [|first rest IH]; simpl; [easy|].
      rewrite Q.max_le_iff. intros [-> | ?%IH]; lra.
    Qed.

    Lemma unit_radius_nonnegative rank : 0 <= unit_radius client rank.
    Proof. unfold unit_radius. induction (unit_copies client rank); simpl; rewrite ?Q.max_le_iff; lra. Qed.

    Lemma unit_radius_attained rank :
      0 < unit_radius client rank ->
      exists copy, In copy (unit_copies client rank) /\ unit_radius client rank <= copy_distance client copy.
    Proof.
      unfold unit_radius.
      induction (unit_copies client rank) as [|first rest IH]; simpl; [lra|].
      set (others := fold_right _ _ _) in *. intros positive.
      destruct (Q.max_spec (copy_distance client first) others) as [[? ?]|[? ?]].
      - destruct IH as (copy & ? & ?); [lra|]. exists copy. split; [auto | lra].
      - exists first. split; [auto | lra].
    Qed.

    (** The mean of a function over one unit, and its total over all of them. *)
    Definition over_unit (rank : nat) (f : nat -> Q) : Q :=
      sum (unit_copies client rank) (fun copy => volume copy * f copy).
    Definition over_connected (f : nat -> Q) : Q := sum (connected client) (fun copy => volume copy * f copy).

    Lemma over_connected_by_units f : over_connected f == sum (below (r client)) (fun rank => over_unit rank f).
    Proof. apply sum_flat_map. Qed.

    Lemma over_unit_le rank constant factor f g :
      (rank < r client)%nat ->
        (forall copy, In copy (unit_copies client rank) -> f copy <= constant + factor * g copy) ->
      over_unit rank f <= constant + factor * over_unit rank g.
    Proof.
      intros range pointwise. unfold over_unit.
      rewrite <- (Qmult_1_r constant), <- (units_whole _ _ splitting client rank) by assumption.
      unfold volume_of.
      rewrite <- !sum_scale, <- sum_add.
      apply sum_le.
      intros copy inside.
      pose proof (volume_positive copy (unit_copy_exists rank copy range inside)).
      specialize (pointwise copy inside). nra.
    Qed.

    Lemma over_unit_at_most rank f bound :
      (rank < r client)%nat -> (forall copy, In copy (unit_copies client rank) -> f copy <= bound) ->
        over_unit rank f <= bound.
    Proof.
      intros range pointwise.
      enough (over_unit rank f <= bound + 0 * over_unit rank f) by lra.
      apply over_unit_le; [assumption|]. intros copy ?%pointwise. lra.
    Qed.

    Lemma over_unit_at_least rank f bound :
      (rank < r client)%nat -> (forall copy, In copy (unit_copies client rank) -> bound <= f copy) ->
        bound <= over_unit rank f.
    Proof.
      intros range pointwise.
      enough (over_unit rank f <= - bound + 2 * over_unit rank f) by lra.
      apply over_unit_le; [assumption|]. intros copy ?%pointwise. lra.
    Qed.

    Lemma over_unit_le_connected rank f :
      (rank < r client)%nat -> (forall copy, (copy < copy_count)%nat -> 0 <= f copy) ->
        over_unit rank f <= over_connected f.
    Proof.
      intros range nonnegative. rewrite over_connected_by_units.
      apply (term_le_sum _ (fun rank => over_unit rank f)); [|now apply in_below].
      intros other ?%in_below.
      apply over_unit_at_least; eauto using unit_copy_exists.
    Qed.

    Lemma connected_volume : volume_of (connected client) == rational (r client).
    Proof.
      unfold volume_of, connected. rewrite sum_flat_map, <- sum_of_ones.
      apply sum_eq.
      intros rank ?%in_below.
      now apply (units_whole _ _ splitting).
    Qed.

    (** The LP's sums over x are sums over the connected copies. *)
    Lemma service_by_copies f :
      sum (below m) (fun facility => service (solved this) client facility * f facility)
        == over_connected (fun copy => f (site copy)).
    Proof.
      unfold over_connected. rewrite <- sum_by_copies by apply connected_exists.
      apply sum_eq.
      intros facility ?%in_below.
      now rewrite (copies_share_service _ _ splitting).
    Qed.

    (** ** The units are in order: dav^p <= dmax^p <= dav^(p+1) *)

    Lemma unit_average_nonnegative rank : (rank < r client)%nat -> 0 <= unit_average client rank.
    Proof. intros. apply over_unit_at_least; eauto using copy_distance_nonnegative, unit_copy_exists. Qed.

    Lemma average_nonnegative : 0 <= average client.
    Proof. apply unit_average_nonnegative, last_rank. Qed.

    Lemma unit_average_le_radius rank : (rank < r client)%nat -> unit_average client rank <= unit_radius client rank.
    Proof. intros. apply over_unit_at_most; auto using within_unit_radius. Qed.

    Lemma unit_radius_le_later_average rank later :
      (rank < later)%nat -> (later < r client)%nat -> unit_radius client rank <= unit_average client later.
    Proof.
      assert (next : forall rank, (S rank < r client)%nat -> unit_radius client rank <= unit_average client (S rank)).
      { intros.
        apply over_unit_at_least; [assumption|].
        intros.
        now apply (units_in_order _ _ splitting). }
      induction 1 as [|later _ IH]; intros range; [auto|].
      pose proof (unit_average_le_radius later ltac:(lia)).
      specialize (IH ltac:(lia)).
      specialize (next later range).
      lra.
    Qed.

    Lemma unit_radius_grows rank later : (rank <= later < r client)%nat ->
      unit_radius client rank <= unit_radius client later.
    Proof.
      intros range. destruct (Nat.eq_dec rank later) as [->|]; [lra|].
      eapply Qle_trans; [apply (unit_radius_le_later_average rank later) | apply unit_average_le_radius]; lia.
    Qed.

    Lemma total_distance_le_average : over_connected (copy_distance client) <= rational (r client) * average client.
    Proof.
      rewrite over_connected_by_units.
      rewrite <- (below_length (r client)) at 2.
      rewrite <- sum_constant.
      apply sum_le.
      intros rank ?%in_below.
      destruct (Nat.eq_dec rank (pred (r client))) as [->|]; [apply Qle_refl|].
      eapply Qle_trans; [apply (unit_average_le_radius rank) | apply unit_radius_le_later_average]; lia.
    Qed.

    (** ** Volume within a distance *)

    Lemma volume_within_unit_radius rank :
      (rank < r client)%nat ->
      rational (S rank) <= over_connected (fun copy =>
        indicator (copy_distance client copy <=? unit_radius client rank)).
    Proof.
      intros range.
      rewrite over_connected_by_units, <- sum_of_ones.
      apply sum_compare; [apply below_distinct | |].
      - intros earlier ?%in_below. left. split; [apply in_below; lia|].
        apply over_unit_at_least; [lia|]. intros copy ?%within_unit_radius.
        pose proof (unit_radius_grows earlier rank ltac:(lia)). cases; lra.
      - intros other ?%in_below.
        apply over_unit_at_least; [assumption|].
        intros.
        apply indicator_range.
    Qed.

    Lemma volume_inside_radius :
      0 < radius client -> over_connected (fun copy => indicator (copy_distance client copy <? radius client))
        < rational (r client).
    Proof.
      intros (farthest & in_last & at_radius)%unit_radius_attained.
      fold (radius client) in at_radius.
      assert (inside : In farthest (connected client)) by (apply in_connected; eauto using last_rank).
      rewrite <- connected_volume.
      apply Qlt_minus_iff.
      unfold over_connected, volume_of.
      fold (Qminus (sum (connected client) volume)
        (sum (connected client) (fun copy => volume copy * indicator (copy_distance client copy <? radius client)))).
      rewrite <- sum_sub.
      eapply Qlt_le_trans; [|apply (term_le_sum _ _ farthest); [|assumption]].
      - apply connected_exists, volume_positive in inside. cbv beta. cases; lra.
      - intros copy ?%connected_exists%volume_positive. cases; lra.
    Qed.
  End Client.

  (** ** Two clients *)

  (** A client can reach its whole requirement through another client's units. *)
  Lemma radius_via_other client other rank :
    (client < n)%nat -> (other < n)%nat -> (rank < r other)%nat -> (r client <= S rank)%nat ->
    radius client <= apart client other + unit_radius other rank.
  Proof.
    intros exists_client exists_other range enough%rational_le.
    apply Qnot_lt_le.
    intros farther.
    pose proof (client_distance_nonnegative (valid_metric _ lawful) client other exists_client exists_other).
    pose proof (unit_radius_nonnegative other rank).
    pose proof (volume_inside_radius client exists_client ltac:(lra)) as less.
    apply (Qlt_not_le _ _ less). eapply Qle_trans; [exact enough|].
    eapply Qle_trans; [now apply (volume_within_unit_radius other)|].
    apply sum_compare; [now apply splitting | |].
    - intros copy exists_copy%connected_exists; [|assumption].
      pose proof (copy_triangle client other copy exists_client exists_other exists_copy).
      destruct (at_most_spec (copy_distance other copy) (unit_radius other rank)); [left | right; simpl; lra].
      split; [apply nearer_is_connected; auto; lra | cases; lra].
    - intros copy ?%connected_exists%volume_positive; [cases; lra | assumption].
  Qed.

  Lemma radii_are_close client other :
    (client < n)%nat -> (other < n)%nat -> r client = r other ->
    radius client <= apart client other + radius other /\ radius other <= apart client other + radius client.
  Proof.
    intros exists_client exists_other same. split.
    - apply radius_via_other; auto using last_rank. lia.
    - rewrite client_distance_symmetric by auto using valid_metric.
      apply radius_via_other; auto using last_rank.
      lia.
  Qed.

  (** Two clients of one requirement that are within half a radius share most of their volume. So they are within the
      sum of their averages. This is not in the paper, and it is why Lemma 8 holds with smaller constants. *)
  Lemma near_clients_are_very_near client other :
    (client < n)%nat -> (other < n)%nat -> r client = r other -> 2 * apart client other <= radius client ->
    apart client other <= average client + average other.
  Proof.
    intros exists_client exists_other same near.
    assert (shared : over_connected other (fun copy => apart client other - copy_distance other copy)
                     <= over_connected client (copy_distance client)).
    { apply sum_compare; [now apply splitting | |].
      - intros copy exists_copy%connected_exists; [|assumption].
        pose proof (copy_triangle client other copy exists_client exists_other exists_copy).
        pose proof (volume_positive copy exists_copy).
        destruct (units_nearest _ _ splitting client copy exists_client exists_copy); [left; split; auto | right]; nra.
      - intros copy exists_copy%connected_exists; [|assumption].
        apply Qmult_le_0_compat; auto using Qlt_le_weak, volume_positive, copy_distance_nonnegative. }
    assert (split : over_connected other (fun copy => apart client other - copy_distance other copy)
                    == rational (r other) * apart client other - over_connected other (copy_distance other)).
    { rewrite <- connected_volume by assumption.
      unfold volume_of, over_connected.
      rewrite <- sum_scale_right, <- sum_sub.
      apply sum_eq.
      intros.
      lra. }
    pose proof (total_distance_le_average client exists_client) as own.
    rewrite same in own.
    pose proof (total_distance_le_average other exists_other).
    assert (1 <= rational (r other)) by now apply (rational_le 1), lawful.
    nra.
  Qed.
End Units.
