(** * What every state of the loop satisfies: Property 18, and a core ball near each full client *)

From Okverify Require Export Loop.Splitting.

Lemma update_same {Value} (table : nat -> Value) key value : update table key value key = value.
Proof. unfold update. now rewrite Nat.eqb_refl. Qed.

Lemma update_other {Value} (table : nat -> Value) key value other :
  other <> key -> update table key value other = table other.
Proof. unfold update. now intros ->%Nat.eqb_neq. Qed.

Section Invariant.
  Context {given : instance} {this : run} {split : splitting} (rules : follows_levels given this split).
  Notation space := (space given).
  Notation copies := (copies split).
  Notation radius := (level_radius given).
  Notation virtual := (virtual given).
  Let splits := splitting_holds _ _ _ rules.
  Let guesses := guesses_hold _ _ _ splits.
  Let lawful := instance_is_valid _ _ guesses.
  Let is_a_metric := space_is_metric _ lawful.

  (** Real and virtual clients both hold balls. *)
  Definition is_holder (holder : nat) : Prop :=
    In holder (remaining this) \/ exists facility, In facility (preselected this) /\ holder = virtual facility.

  Definition holder_place (holder : nat) : nat :=
    if (holder <? client_count space)%nat then client_place space holder else facility_place space
      (holder - client_count space).

  Definition separation (holder other : nat) : Q := between space (holder_place holder) (holder_place other).

  (** A core ball lies within [full_reach - 2] of its own radii from any client that it has displaced. *)
  Definition anchors (now : state) (holder client : nat) : Prop :=
    separation client holder + (full_reach given - 2) * radius (level now holder)
      <= full_reach given * radius (level now client).

  Record invariant (now : state) : Prop := {
    core_distinct : NoDup (core now);
    virtuals_stay : forall facility, In facility (preselected this) -> In (virtual facility) (core now);
    virtuals_keep : forall facility, outer now (virtual facility) = copies_of split facility /\
      level now (virtual facility) = (-1)%Z;
    core_holds : forall holder, In holder (core now) -> is_holder holder;
    core_is_full : forall client, In client (remaining this) -> In client (core now) -> full now client = true;
    core_is_disjoint : forall holder other copy, In holder (core now) -> In other (core now) -> In copy copies ->
      outer now holder copy = true -> outer now other copy = true -> holder = other;
    balls_shrink : forall client copy, In client (remaining this) -> In copy copies -> outer now client copy = true ->
      first_ball split client copy = true /\ (level_of split client copy <= level now client)%Z;
    levels_fall : forall client, In client (remaining this) -> (-1 <= level now client <= first_level split client)%Z;
    full_are_anchored : forall client, In client (remaining this) -> full now client = true ->
      exists holder, In holder (core now) /\ anchors now holder client;
  }.

  (** ** Geometry *)

  Lemma is_real client : In client (remaining this) -> (client <? client_count space)%nat = true.
  Proof. intros inside. now apply Nat.ltb_lt, (client_exists splits). Qed.

  Lemma is_virtual facility : (virtual facility <? client_count space)%nat = false /\
    (virtual facility - client_count space)%nat = facility.
  Proof. unfold Loop.virtual. rewrite Nat.ltb_ge. lia. Qed.

  Lemma virtual_is_not_real client facility : In client (remaining this) -> virtual facility <> client.
  Proof. intros real%is_real <-. destruct (is_virtual facility). congruence. Qed.

  Lemma holder_is_placed holder : is_holder holder -> (holder_place holder < place_count space)%nat.
  Proof.
    unfold holder_place. intros [real|(facility & chosen & ->)].
    - rewrite is_real by assumption.
      now apply is_a_metric, (client_exists splits).
    - destruct (is_virtual facility) as (-> & ->).
      now apply is_a_metric, in_below, (preselected_exist splits).
  Qed.

  Lemma copy_is_placed copy : In copy copies -> (facility_place space (site split copy) < place_count space)%nat.
  Proof. intros inside. now apply is_a_metric, (site_exists splits). Qed.

  Section State.
    Context {now : state} (holds : invariant now).

    Lemma level_is_real holder : is_holder holder -> (-1 <= level now holder)%Z.
    Proof.
      intros [real|(facility & _ & ->)]; [now apply holds | now destruct (virtuals_keep _ holds facility) as (_ & ->)].
    Qed.

    Lemma outer_is_near client copy :
      In client (remaining this) -> In copy copies -> outer now client copy = true ->
      copy_distance given split client copy <= radius (level now client).
    Proof.
      intros real inside in_ball.
      destruct (balls_shrink _ holds client copy) as (at_first & lower); auto.
      eapply Qle_trans; [now apply (distances_round_up _ _ _ rules)|].
      apply (radius_monotone lawful).
      auto using (copy_level_is_real rules).
    Qed.

    Lemma ball_is_near holder copy :
      is_holder holder -> In copy copies -> outer now holder copy = true ->
      between space (holder_place holder) (facility_place space (site split copy)) <= radius (level now holder).
    Proof.
      unfold holder_place. intros [real|(facility & _ & ->)] inside.
      - rewrite is_real by assumption. now apply outer_is_near.
      - destruct (is_virtual facility) as (-> & ->), (virtuals_keep _ holds facility) as (-> & ->).
        intros <-%copies_of_iff.
        now rewrite between_self by auto using copy_is_placed.
    Qed.

    (** The ball of a full client's anchor lies within its reach. *)
    Lemma core_ball_within_reach client :
      In client (remaining this) -> full now client = true ->
      exists holder, In holder (core now) /\ forall copy, In copy copies -> outer now holder copy = true ->
        copy_distance given split client copy <= full_reach given * radius (level now client).
    Proof.
      intros real is_full.
      destruct (full_are_anchored _ holds client real is_full) as (holder & in_core & anchored).
      exists holder.
      split; [assumption|].
      intros copy inside in_ball.
      apply holds in in_core.
      pose proof (ball_is_near holder copy in_core inside in_ball).
      pose proof (between_triangle _ is_a_metric _ _ _
        (holder_is_placed client (or_introl real)) (holder_is_placed _ in_core) (copy_is_placed _ inside)) as triangle.
      unfold holder_place at 1 in triangle.
      rewrite is_real in triangle by assumption.
      pose proof (level_radius_nonnegative lawful _ (level_is_real _ in_core)).
      pose proof (full_reach_large lawful).
      unfold anchors, separation, copy_distance, distance in *. nra.
    Qed.
  End State.

  (** ** The start *)

  Lemma first_outer client : In client (remaining this) ->
    outer (first_state given this split) client = first_ball split client.
  Proof. intros real. simpl. now rewrite is_real. Qed.

  Lemma invariant_at_first : invariant (first_state given this split).
  Proof.
    constructor; cbn [first_state core outer level full].
    - apply FinFun.Injective_map_NoDup; [|apply (preselected_distinct guesses)].
      unfold Loop.virtual.
      intros ? ?.
      lia.
    - apply in_map.
    - intros facility. now destruct (is_virtual facility) as (-> & ->).
    - intros ? (facility & <- & chosen)%in_map_iff. right. eauto.
    - intros client real (facility & same & _)%in_map_iff.
      now apply virtual_is_not_real in same.
    - intros ? ? copy (facility & <- & _)%in_map_iff (other & <- & _)%in_map_iff _.
      destruct (is_virtual facility) as (-> & ->), (is_virtual other) as (-> & ->).
      rewrite !copies_of_iff.
      congruence.
    - intros client copy real inside.
      rewrite is_real by assumption.
      auto using (first_level_is_upper rules).
    - intros client real.
      rewrite is_real by assumption.
      pose proof (first_level_is_real rules client real).
      lia.
    - discriminate.
  Qed.

  (** ** A move *)

  Section Move.
    Context {now : state} {y : nat -> Q} {client : nat} (holds : invariant now) (due : is_due this split now y client).
    Let next := move split now client.
    Let real : In client (remaining this) := proj1 due.

    Lemma moved_outer : outer next client = limited split now client.
    Proof. apply update_same. Qed.

    Lemma moved_level : level next client = (if full now client then level now client - 1 else level now client)%Z.
    Proof. apply update_same. Qed.

    Lemma moved_full : full next client = true.
    Proof. apply update_same. Qed.

    Lemma unmoved other :
      other <> client -> outer next other = outer now other /\ level next other = level now other /\
        full next other = full now other.
    Proof. intros different. simpl. now rewrite !update_other. Qed.

    Lemma new_ball copy :
      In copy copies -> limited split now client copy = true ->
      outer now client copy = true /\ (level_of split client copy <= level next client)%Z.
    Proof.
      rewrite moved_level.
      unfold limited, inner.
      destruct (full now client); intros inside.
      - rewrite andb_true_iff, Z.ltb_lt. intuition lia.
      - intros in_ball. split; [|apply holds]; assumption.
    Qed.

    (** A tight ball is not empty, so its level is at least -1. *)
    Lemma new_level : (-1 <= level next client <= level now client)%Z.
    Proof.
      split; [|rewrite moved_level; destruct (full now client); lia].
      destruct (mass_positive (split := split) y (limited split now client)) as (copy & inside & in_ball & _);
        [destruct due; lra|].
      destruct (new_ball copy inside in_ball) as (was_in & lower).
      apply holds in was_in as (at_first & _); auto.
      apply (copy_level_is_real rules) in at_first; auto.
      lia.
    Qed.

    Definition rival (holder : nat) : Prop :=
      In holder (core now) /\ holder <> client /\ meets split (limited split now client) (outer now holder) = true.

    Lemma blocked_or_enters :
      (exists holder, rival holder /\ (level now holder <= level next client)%Z) /\
      (forall holder, In holder (core next) <-> In holder (core now) /\ holder <> client)
      \/
      (forall holder, rival holder -> (level next client < level now holder)%Z) /\
      (forall holder, In holder (core next) <-> holder = client \/ In holder (core now) /\ ~ rival holder).
    Proof.
      rewrite moved_level.
      unfold rival.
      cbn [next move core].
      set (others := filter _ (core now)).
      assert (in_others : forall holder, In holder others <-> In holder (core now) /\ holder <> client).
      { intros holder.
        unfold others.
        now rewrite filter_In, negb_true_iff, Nat.eqb_neq. }
      destruct existsb eqn:blocked; [left | right]; split; auto.
      - apply existsb_exists in blocked as (holder & ?%in_others & (?%Z.leb_le & ?)%andb_true_iff).
        exists holder.
        tauto.
      - intros holder (in_core & different & meeting).
        apply Z.nle_gt.
        intros low%Z.leb_le.
        apply not_true_iff_false in blocked.
        apply blocked, existsb_exists.
        exists holder.
        now rewrite in_others, low.
      - intros holder.
        simpl.
        rewrite filter_In, in_others, negb_true_iff, <- not_true_iff_false.
        destruct (Nat.eq_dec holder client); intuition.
    Qed.

    Lemma new_core holder : In holder (core next) -> holder = client \/ holder <> client /\ In holder (core now).
    Proof. destruct blocked_or_enters as [(_ & ->)|(_ & ->)], (Nat.eq_dec holder client); tauto. Qed.

    Lemma rival_is_near holder : rival holder ->
      separation holder client <= radius (level now holder) + radius (level next client).
    Proof.
      intros (is_one%holds & _ & (copy & inside & in_new & in_other)%meets_iff).
      pose proof (ball_is_near holds holder copy is_one inside in_other).
      destruct (new_ball copy inside in_new) as (was_in & lower).
      apply holds in was_in as (at_first & _); auto.
      assert (own : copy_distance given split client copy <= radius (level next client)).
      { eapply Qle_trans; [now apply (distances_round_up _ _ _ rules)|].
        apply (radius_monotone lawful).
        auto using (copy_level_is_real rules). }
      pose proof (holder_is_placed client (or_introl real)) as placed.
      pose proof (between_triangle _ is_a_metric _ _ _ (holder_is_placed _ is_one) (copy_is_placed _ inside) placed)
        as triangle.
      rewrite (between_symmetric _ is_a_metric _ _ (copy_is_placed _ inside) placed) in triangle.
      unfold holder_place at 4 in triangle.
      rewrite (is_real client real) in triangle.
      unfold separation, copy_distance, distance in *. lra.
    Qed.

    (** The core's balls are disjoint, so a core client meets no rival as it shrinks. *)
    Lemma core_has_no_rival holder : In client (core now) -> ~ rival holder.
    Proof.
      intros in_core (other_in_core & different & (copy & inside & in_new & in_other)%meets_iff).
      apply different, (core_is_disjoint _ holds _ _ copy); auto.
      now apply new_ball.
    Qed.

    Lemma mover_is_anchored : exists holder, In holder (core next) /\ anchors next holder client.
    Proof.
      pose proof (full_reach_large lawful).
      pose proof (holder_is_placed client (or_introl real)) as placed.
      destruct blocked_or_enters as [((holder & is_rival & lower) & stays)|(_ & stays)].
      - exists holder.
        pose proof (rival_is_near holder is_rival) as near.
        destruct is_rival as (in_core & different & _).
        split; [now apply stays|].
        unfold anchors.
        destruct (unmoved holder different) as (_ & -> & _).
        apply holds in in_core.
        pose proof (radius_monotone lawful _ _ (conj (level_is_real holds holder in_core) lower)).
        unfold separation in *.
        rewrite between_symmetric by auto using holder_is_placed.
        nra.
      - exists client.
        split; [apply stays; now left|].
        unfold anchors, separation.
        rewrite between_self by assumption.
        pose proof (level_radius_nonnegative lawful _ (proj1 new_level)). lra.
    Qed.

    (** If a client's anchor is evicted, the newcomer takes its place: it is near, and at least one level lower. *)
    Lemma others_stay_anchored other holder :
      In other (remaining this) -> other <> client -> In holder (core now) -> anchors now holder other ->
      exists anchor, In anchor (core next) /\ anchors next anchor other.
    Proof.
      intros other_real other_different in_core anchored. unfold anchors in *.
      destruct (unmoved other other_different) as (_ & -> & _).
      pose proof (full_reach_large lawful).
      destruct (Nat.eq_dec holder client) as [->|different].
      { destruct blocked_or_enters as [((blocker & is_rival & _) & _)|(_ & stays)];
          [now apply core_has_no_rival in is_rival|].
        exists client.
        split; [apply stays; now left|].
        pose proof (radius_monotone lawful _ _ new_level).
        nra. }
      assert (survives : In holder (core next) \/ rival holder /\ (level next client < level now holder)%Z /\
        In client (core next)).
      { destruct blocked_or_enters as [(_ & stays)|(lower & stays)]; rewrite !stays; [tauto|].
        specialize (lower holder).
        unfold rival in *.
        destruct (meets _ _ _); intuition discriminate. }
      destruct survives as [stays|(near%rival_is_near & lower & enters)].
      { exists holder.
        now destruct (unmoved holder different) as (_ & -> & _). }
      exists client. split; [assumption|]. pose proof new_level.
      assert (triangle : separation other client <= separation other holder + separation holder client).
      { apply is_a_metric; apply holder_is_placed; [now left | now apply holds | now left]. }
      pose proof (radius_grows lawful (level next client) ltac:(lia)).
      pose proof (radius_monotone lawful (level next client + 1) (level now holder) ltac:(lia)).
      assert ((full_reach given - 1) * radius (level next client)
        <= (full_reach given - 3) * radius (level now holder)).
      { setoid_replace (full_reach given - 1) with ((full_reach given - 3) * tau given)
          by (pose proof (full_reach_spec lawful); lra).
        nra. }
      lra.
    Qed.

    Lemma core_stays_disjoint holder other copy :
      In holder (core next) -> In other (core next) -> In copy copies ->
      outer next holder copy = true -> outer next other copy = true -> holder = other.
    Proof.
      assert (clear_of_mover : forall each, In client (core next) -> In each (core next) -> each <> client ->
        In copy copies ->
                outer next client copy = true -> outer next each copy = true -> False).
      { intros each.
        destruct blocked_or_enters as [(_ & stays)|(_ & stays)]; rewrite !stays; [tauto|].
        intros _ [|(in_core & no_rival)] different inside; [easy|].
        rewrite moved_outer.
        destruct (unmoved each different) as (-> & _).
        intros.
        apply no_rival.
        repeat split; auto.
        apply meets_iff.
        eauto. }
      intros first_in second_in inside.
      destruct (new_core _ first_in) as [->|(first_other & ?)], (new_core _ second_in) as [->|(second_other & ?)];
        [easy | intros; exfalso; eauto .. |].
      destruct (unmoved _ first_other) as (-> & _), (unmoved _ second_other) as (-> & _).
      now apply holds.
    Qed.

    Lemma invariant_after_move : invariant next.
    Proof.
      constructor.
      - pose proof (core_distinct _ holds).
        cbn [next move core].
        destruct existsb; [|constructor]; auto using NoDup_filter.
        now rewrite !filter_In, Nat.eqb_refl.
      - intros facility in_core%(virtuals_stay _ holds).
        pose proof (virtual_is_not_real client facility real).
        destruct blocked_or_enters as [(_ & ->)|(lower & ->)]; [easy|].
        right.
        split; [assumption|].
        intros too_low%lower.
        destruct (virtuals_keep _ holds facility). pose proof new_level. lia.
      - intros facility.
        destruct (unmoved _ (virtual_is_not_real client facility real)) as (-> & -> & _).
        apply holds.
      - intros holder [->|(_ & in_core)]%new_core; [now left | now apply holds].
      - intros other ? [->|((_ & _ & ->)%unmoved & ?)]%new_core; [apply moved_full | now apply holds].
      - apply core_stays_disjoint.
      - intros other copy ? inside.
        destruct (Nat.eq_dec other client) as [->|(-> & -> & _)%unmoved]; [|now apply holds].
        rewrite moved_outer.
        intros (was_in & lower)%new_ball; [|assumption].
        split; [now apply holds | assumption].
      - intros other range%(levels_fall _ holds).
        destruct (Nat.eq_dec other client) as [->|(_ & -> & _)%unmoved]; [|easy].
        pose proof new_level. lia.
      - intros other other_real.
        destruct (Nat.eq_dec other client) as [->|different]; [auto using mover_is_anchored|].
        destruct (unmoved other different) as (_ & _ & ->).
        intros (holder & ? & ?)%(full_are_anchored _ holds); [|assumption].
        now apply (others_stay_anchored other holder).
    Qed.
  End Move.

  Theorem invariant_holds now y : reached given this split now y -> invariant now.
  Proof. induction 1; eauto using invariant_at_first, invariant_after_move. Qed.
End Invariant.
