(** * The fault-tolerant distribution exists

    The bundles are one laminar family. The sets of Algorithm 3, the copies of each facility, and all copies are
    another. *)

From Okverify Require Import Beyond.Mixtures.
From Okverify Require Export FaultTolerant.Bundles FaultTolerant.Laminar.

Lemma distinct_images {Item Image} (image : Item -> Image) (same : forall a b : Image, {a = b} + {a <> b}) items :
  (forall item, In item items ->
     (length (filter (fun other => if same (image other) (image item) then true else false) items) <= 1)%nat) ->
  NoDup (map image items).
Proof.
  intros few.
  apply (NoDup_count_occ' same).
  intros ? listed.
  pose proof (proj1 (count_occ_In same _ _) listed).
  apply in_map_iff in listed as (item & <- & at_most_one%few).
  enough (count_occ same (map image items) (image item)
    = length (filter (fun other => if same (image other) (image item) then true else false) items)) by lia.
  clear.
  induction items as [|first rest IH]; simpl; [|destruct same; simpl]; congruence.
Qed.

Section Distribution.
  Context {problem : instance} {this : run} {lawful : valid problem}.
  Context {splitting : follows_splitting problem this} {bundling : follows_algorithm_2 problem this}.
  Context {filtering : follows_filtering problem this} {laminar : follows_algorithm_3 problem this}.
  Context {terms : list term} (point : lp_feasible problem terms (solved this)).
  Notation copies := (below copy_count).

  Let of_bundle index := Build_set_limit true (fun copy => member copy (bundle index)) 1 1.
  Let of_client client := Build_set_limit false (in_set client) (pred (r client)) (r client).
  Let of_facility facility := Build_set_limit false (fun copy => site copy =? facility)%nat 0 1.
  Let of_all := Build_set_limit false (fun _ => true) (open_count problem) (open_count problem).
  Let limits := of_all :: map of_bundle (below bundle_count) ++ map of_client kept ++ map of_facility (below m).

  Lemma in_limits limit : In limit limits <->
    of_all = limit \/
    (exists index, of_bundle index = limit /\ (index < bundle_count)%nat) \/
    (exists client, of_client client = limit /\ In client kept) \/
    (exists facility, of_facility facility = limit /\ (facility < m)%nat).
  Proof.
    unfold limits.
    cbn [In].
    rewrite !in_app_iff, !in_map_iff.
    now setoid_rewrite in_below.
  Qed.

  Lemma limits_are_laminar one other : In one limits -> In other limits -> side one = side other ->
    do_not_cross copies (members one) (members other).
  Proof.
    intros [<-|[(a & <- & ?)|[(a & <- & ?)|(a & <- & ?)]]]%in_limits
      [<-|[(b & <- & ?)|[(b & <- & ?)|(b & <- & ?)]]]%in_limits [=] common ?%in_below;
      unfold lies_in; cbn [members of_all of_bundle of_client of_facility]; auto.
    - intros ?%member_iff ?%member_iff.
      rewrite (bundles_disjoint a b common); auto.
    - intros ? ?.
      destruct (Nat.le_ge_cases (r a) (r b)); [left | right]; intros copy ?%in_below.
      + now apply (sets_are_laminar b a common).
      + now apply (sets_are_laminar a b common).
    - unfold FaultTolerant.in_set.
      intros ? <-%Nat.eqb_eq.
      right.
      now intros copy _ ->%Nat.eqb_eq.
    - unfold FaultTolerant.in_set.
      intros <-%Nat.eqb_eq ?.
      left.
      now intros copy _ ->%Nat.eqb_eq.
    - intros <-%Nat.eqb_eq <-%Nat.eqb_eq. auto.
  Qed.

  (** A dangerous client's ball holds its first r - 1 units, and nothing beyond its r-th. *)
  Lemma set_is_nearly_full client : In client kept -> is_met copies volume (of_client client).
  Proof.
    intros is_kept.
    destruct (kept_are_dangerous _ _ filtering client is_kept) as (exists_client & danger).
    pose proof (average_nonnegative client exists_client).
    unfold FaultTolerant.dangerous in danger.
    assert (shares : forall copy, In copy copies -> 0 <= indicator (in_set client copy) * volume copy).
    { intros copy ?%in_below%volume_positive.
      destruct (in_set client copy); simpl; lra. }
    split; cbn [of_client fewest most members].
    - destruct (pred (r client)) as [|rank] eqn:last; [now apply sum_nonnegative|].
      eapply Qle_trans; [apply (volume_within_unit_radius client exists_client); lia|].
      apply sum_compare; [now apply splitting | | assumption].
      intros copy exists_copy%connected_exists; [|assumption].
      destruct (at_most_spec (copy_distance client copy) (unit_radius client rank)); [left | right; simpl; lra].
      pose proof (unit_radius_le_later_average client exists_client rank (pred (r client)) ltac:(lia) ltac:(lia))
        as near.
      fold (average client) in near.
      rewrite in_below, sets_are_the_balls, (proj2 (in_ball_iff _ _)) by (assumption || lra).
      split; [assumption | lra].
    - rewrite <- (connected_volume client exists_client).
      apply sum_compare; [apply below_distinct | | now intros copy ?%connected_exists%volume_positive%Qlt_le_weak].
      intros copy exists_copy%in_below.
      rewrite sets_are_the_balls by assumption.
      destruct (in_ball client copy) eqn:inside; simpl; [left | right; lra].
      apply in_ball_iff in inside.
      split; [apply nearer_is_connected; auto|]; lra.
  Qed.

  Lemma facility_total facility : (facility < m)%nat ->
    0 <= total_in copies volume (members (of_facility facility)) <= 1.
  Proof.
    intros exists_facility.
    unfold total_in, dot.
    rewrite <- sum_filter.
    change (0 <= volume_at this facility copies <= 1).
    rewrite (copies_share_opening _ _ splitting) by assumption.
    now apply point.
  Qed.

  Lemma volumes_meet_the_limits limit : In limit limits -> is_met copies volume limit.
  Proof.
    intros [<-|[(index & <- & ?)|[(client & <- & ?)|(facility & <- & ?)]]]%in_limits.
    - enough (total_in copies volume (fun _ => true) == rational (open_count problem)) by (unfold is_met; simpl; lra).
      rewrite <- (row_count _ _ _ point).
      transitivity (sum copies (fun copy => volume copy * 1)); [apply sum_eq; intros; simpl; lra|].
      rewrite <- (sum_by_copies copies (fun _ => 1)) by now intros copy ?%in_below.
      apply sum_eq.
      intros facility ?%in_below.
      rewrite (copies_share_opening _ _ splitting) by assumption. lra.
    - destruct (new_bundle_is_the_unit _ _ bundling index) as (_ & _ & _ & distinct & unit & _); [assumption|].
      unfold is_met, total_in, dot.
      cbn [of_bundle fewest most members].
      rewrite (sum_members _ _ _ distinct (below_distinct _)); [change (1 <= volume_of (bundle index) <= 1); lra|].
      intros copy ?. now apply in_below, (bundle_copy_exists index).
    - now apply set_is_nearly_full.
    - now apply facility_total.
  Qed.

  Lemma volumes_are_fractions copy : In copy copies -> 0 <= volume copy <= 1.
  Proof.
    intros inside.
    split; [now apply Qlt_le_weak, volume_positive, in_below|].
    eapply Qle_trans; [|now apply (facility_total (site copy)), site_exists, in_below].
    eapply Qle_trans; [|apply term_le_sum with (2 := inside)]; cbn [of_facility members].
    - rewrite Nat.eqb_refl. simpl. lra.
    - intros other ?%in_below%volume_positive.
      destruct (_ =? _)%nat; simpl; lra.
  Qed.

  Let outcome_of (part : Q * (nat -> Q)) : outcome :=
    {| probability := fst part; chosen := filter (fun copy => snd part copy =? 1) copies |}.

  Lemma binary_point_is_integral part :
    is_binary copies (snd part) -> (forall limit, In limit limits -> is_met copies (snd part) limit) ->
    is_integral_point problem this (outcome_of part).
  Proof.
    intros binary met.
    assert (counts : forall limit, In limit limits ->
      (fewest limit <= open_among (outcome_of part) (members limit) <= most limit)%nat).
    { intros limit holds%met.
      rewrite !rational_le.
      enough (rational (open_among (outcome_of part) (members limit)) == total_in copies (snd part) (members limit))
        as -> by assumption.
      unfold open_among.
      cbn [outcome_of chosen].
      rewrite count_as_sum, sum_filter.
      apply sum_eq.
      intros copy ?%binary.
      destruct (members limit copy); cases; lra. }
    setoid_rewrite in_limits in counts.
    assert (exist : forall copy, In copy (chosen (outcome_of part)) -> (copy < copy_count)%nat)
      by now intros copy (?%in_below & _)%filter_In.
    constructor; [assumption | ..].
    - intros index ?.
      apply Nat.le_antisymm; apply (counts (of_bundle index)); eauto.
    - intros client ?. apply (counts (of_client client)). eauto 6.
    - apply (distinct_images _ Nat.eq_dec).
      intros copy ?%exist%site_exists.
      rewrite (filter_ext _ (members (of_facility (site copy)))); [apply (counts (of_facility _)); eauto 6|].
      intros other.
      simpl.
      now destruct Nat.eq_dec as [|?%Nat.eqb_neq]; symmetry; [apply Nat.eqb_eq|].
    - specialize (counts of_all (or_introl eq_refl)).
      rewrite !rational_le in counts.
      unfold open_among in counts.
      rewrite count_as_sum in counts.
      cbn [of_all members fewest most indicator] in counts.
      rewrite sum_constant in counts.
      apply Nat.le_antisymm; apply rational_le; lra.
  Qed.

  Theorem distribution_exists : exists distribution, decomposes problem this distribution.
  Proof.
    destruct (integral_mixture_exists copies (below_distinct _) limits limits_are_laminar volume
      volumes_are_fractions volumes_meet_the_limits) as (parts & good & total & means).
    exists (map outcome_of parts).
    constructor.
    - now intros ? (part & <- & ?%good)%in_map_iff.
    - now rewrite sum_map.
    - intros copy inside%in_below.
      unfold mean.
      rewrite sum_map, <- means.
      apply sum_eq.
      intros part (_ & binary & _)%good.
      apply Qmult_comp; [easy|].
      destruct (member_spec copy (chosen (outcome_of part))) as [is_open|closed]; cbn [outcome_of chosen] in *.
      + now apply filter_In in is_open as (_ & ->%Qeq_bool_iff).
      + rewrite filter_In, Qeq_bool_iff in closed.
        destruct (binary copy inside) as [->|]; [easy | tauto].
    - intros ? (part & <- & (_ & ? & ?)%good)%in_map_iff.
      now apply binary_point_is_integral.
  Qed.
End Distribution.
