(** * 14.1: the mapping phi

    A client of the reference whose radius is too small hands its place to an unused neighbour with a large one. The
    paper moves a client if c*_j > (1 + 3 delta / 4) R-hat_j. Its argument works for every client with c*_j > R-hat_j,
    and so gives the factor 1 + delta / 2. *)

From Okverify Require Export Library.Ordered Sparse.Radii.

Definition one_to_one (image : nat -> nat) (group : list nat) : Prop :=
  forall client other, In client group -> In other group -> image client = image other -> client = other.

Lemma one_to_one_keeps_distinct image group : one_to_one image group -> NoDup group -> NoDup (map image group).
Proof.
  intros injective distinct.
  induction distinct as [|first rest fresh _ IH]; constructor.
  - intros (other & same & inside)%in_map_iff.
    apply injective in same as ->; auto with datatypes.
  - apply IH. intros one other ? ?. apply injective; now right.
Qed.

Section Remapping.
  Context {given : instance} {this : run} (guesses : follows_guesses given this).
  Context {most : nat} (robust : restriction given = Count most).
  Notation cost_of client := (reference_gap given this (Client client)).
  Notation separation := (client_distance (space given)).

  Let is_valid := instance_is_valid _ _ guesses.
  Let lawful := space_is_metric _ is_valid.
  Let delta_is_fraction := delta_range _ is_valid.

  Lemma kept_spec client : In client (kept this) ->
    In client (remaining this) /\ (client < client_count (space given))%nat /\ 0 <= cost_of client.
  Proof.
    intros (chosen & stays)%in_common.
    repeat split; [assumption | | now apply (reference_cost_nonnegative guesses)].
    now apply in_below, (remaining_exist guesses).
  Qed.

  (** The pigeonhole. The client was passed over at t = c*_j, so some point near it had a full crowd. If all of that
      crowd were in use, they and the client would come from a ball that 13.2 says is light. *)
  Lemma some_neighbour_is_unused image client :
    In client (kept this) -> radius this client < cost_of client -> image client = client ->
    (forall other, In other (kept this) -> separation other (image other) <= (1 # 2) * delta given * cost_of client) ->
    exists neighbour, In neighbour (holders_of this (cost_of client)) /\ ~ In neighbour (map image (kept this)) /\
      separation client neighbour <= (1 # 2) * delta given * cost_of client.
  Proof.
    intros is_kept small unmoved short_moves.
    destruct (kept_spec client is_kept) as (stays & exist & nonnegative).
    set (t := cost_of client) in *.
    destruct (find (fun other => negb (member other (map image (kept this)))
      && (separation client other <=? (1 # 2) * delta given * t))
      (holders_of this t)) as [neighbour|] eqn:search.
    { apply find_some in search as (holds & unused). read unused. eauto. }
    exfalso.
    pose proof (preprocessing _ _ guesses) as stages.
    rewrite robust in stages.
    apply (passed_over_without_room _ _ (proj2 stages) client t stays); [|assumption|].
    { exists client, (reference_site given this (Client client)).
      repeat split; [assumption|].
      apply (reference_is_feasible _ _ guesses), (reference_site_opened guesses). }
    intros centre present.
    unfold crowd_weight, Qdiv.
    change (/ 4) with (1 # 4).
    intros near.
    assert (kind : sparsified given = true) by (unfold sparsified; now rewrite robust).
    eapply Qle_trans; [|exact (balls_are_light guesses kind centre present)].
    apply (points_incl _ _ _ (remaining_exist guesses)) in present as is_point.
    pose proof (point_is_placed guesses centre is_point) as centre_placed.
    pose proof (clients_are_placed _ lawful) as placed.
    destruct (reference_gap_near guesses centre client is_point) as (_ & centre_is_far); [now apply in_below|].
    fold t in centre_is_far.
    assert (far : (1 - delta given * (1 # 4)) * t <= reference_gap given this centre) by lra.
    assert (wide : (3 # 4) * delta given * t <= delta given * reference_gap given this centre).
    { assert ((3 # 4) * t <= reference_gap given this centre) by nra. nra. }
    apply (count_times_f_le guesses).
    2: { assert (0 <= (1 - delta given * (1 # 4)) * t) by nra. nra. }
    fold (kept this).
    rewrite <- (map_length image (ball _ (kept this) _ _)).
    apply (NoDup_incl_length (l := client :: _)).
    - constructor; [|apply NoDup_filter, NoDup_filter, (remaining_distinct guesses)].
      intros ((_ & ?)%in_holders & _)%in_ball. lra.
    - intros other [<-|(holds & other_is_near)%in_ball].
      { rewrite <- unmoved at 1.
        apply in_map, in_ball.
        split; [assumption | nra]. }
      assert (other_exists : (other < client_count (space given))%nat).
      { apply in_holders in holds.
        now apply in_below, (remaining_exist guesses). }
      assert (separation client other <= (1 # 2) * delta given * t).
      { eapply Qle_trans; [apply (between_triangle _ lawful _ (place given centre)); auto|].
        rewrite (between_symmetric _ lawful _ (place given centre)) by auto.
        lra. }
      generalize (find_none _ _ search other holds).
      destruct (member_spec other (map image (kept this))) as [(source & <- & source_is_kept)%in_map_iff|];
        [intros _ | cases; easy || lra].
      apply in_map, in_ball. split; [assumption|].
      specialize (short_moves source source_is_kept).
      destruct (kept_spec source source_is_kept) as (_ & ? & _).
      rewrite (client_distance_symmetric lawful) in short_moves by assumption.
      unfold client_distance in short_moves.
      eapply Qle_trans; [apply (between_triangle _ lawful _ (client_place (space given) (image source))); auto | lra].
  Qed.

  (** phi, once the clients in [handled] have had their turn. *)
  Record is_remapping (handled : list nat) (image : nat -> nat) : Prop := {
    remapping_is_one_to_one : one_to_one image (kept this);
    others_stay : forall client, ~ In client handled -> image client = client;
    handled_are_admitted : forall client, In client handled ->
      In (image client) (holders_of this (cost_of client)) /\
      separation client (image client) <= (1 # 2) * delta given * cost_of client;
  }.

  Lemma remapping_grows client handled image :
    In client (kept this) -> (forall other, In other handled -> cost_of other <= cost_of client) ->
    is_remapping handled image -> exists next, is_remapping (client :: handled) next.
  Proof.
    intros is_kept in_order [injective stay admitted].
    destruct (kept_spec client is_kept) as (stays & exist & nonnegative).
    destruct (in_dec Nat.eq_dec client handled) as [|unmoved%stay].
    { exists image.
      constructor; auto with datatypes.
      intros other [<-|]; auto. }
    destruct (Qlt_le_dec (radius this client) (cost_of client)) as [small|large].
    2: { exists image.
         constructor; auto with datatypes.
         intros other [<-|]; auto.
         rewrite unmoved, in_holders, (client_distance_self lawful) by assumption.
         intuition nra. }
    destruct (some_neighbour_is_unused image client is_kept small unmoved) as (neighbour & holds & unused & near).
    { intros other (_ & ? & _)%kept_spec.
      destruct (in_dec Nat.eq_dec other handled) as [earlier| ->%stay].
      - destruct (admitted other earlier).
        specialize (in_order other earlier).
        nra.
      - rewrite (client_distance_self lawful) by assumption. nra. }
    exists (fun other => if (other =? client)%nat then neighbour else image other).
    constructor.
    - intros one other one_is_kept other_is_kept.
      destruct (Nat.eqb_spec one client), (Nat.eqb_spec other client); [congruence | intros -> | intros <- | auto];
        now contradict unused; apply in_map.
    - intros other waiting.
      destruct (Nat.eqb_spec other client) as [->|]; [contradict waiting|]; auto with datatypes.
    - intros other inside.
      destruct (Nat.eqb_spec other client) as [->|]; [auto|].
      destruct inside; [congruence | auto].
  Qed.

  (** The clients take their turns by rising c*. *)
  Theorem remapping_exists : exists image, one_to_one image (kept this) /\
    forall client, In client (kept this) -> In (image client) (remaining this) /\
      let length := distance (space given) (image client) (reference_site given this (Client client)) in
      length <= (1 + delta given / 2) * cost_of client /\ cost_of client <= radius this (image client).
  Proof.
    set (turns := sort (fun one other => cost_of other <=? cost_of one) (kept this)).
    assert (sorted : StronglySorted (fun one other => cost_of other <= cost_of one) turns)
      by (apply sort_sorted; intros; cases; lra).
    assert (exists image, is_remapping turns image) as (image & [injective _ admitted]).
    { assert (inside : incl turns (kept this)) by (intros client; apply in_sort).
      induction sorted as [|client handled _ IH in_order]; [exists (fun client => client); now constructor|].
      apply incl_cons_inv in inside as (is_kept & (image & ?)%IH).
      rewrite Forall_forall in in_order.
      now apply (remapping_grows client handled image). }
    exists image. split; [assumption|]. intros client is_kept.
    destruct (admitted client) as ((stays & large)%in_holders & near); [now apply in_sort|].
    destruct (kept_spec client is_kept) as (_ & exist & _).
    assert ((image client < client_count (space given))%nat) by now apply in_below, (remaining_exist guesses).
    rewrite (client_distance_symmetric lawful) in near by assumption.
    repeat split; try assumption.
    eapply Qle_trans; [apply (distance_via_client lawful _ client); try assumption|].
    - apply in_below, (reference_is_feasible _ _ guesses), (reference_site_opened guesses).
    - change (distance _ client _) with (cost_of client).
      unfold Qdiv.
      change (/ 2) with (1 # 2).
      lra.
  Qed.
End Remapping.
