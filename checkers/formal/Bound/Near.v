(** * The near pairs

    Each client has a horizon, which is only a hint: a step that reaches past it is refused. The pairs within the
    horizons are listed once, when they are first wanted. *)

From Okverify Require Export Bound.Setting.

Definition within (horizon : option Z) (value : Z) : bool :=
  match horizon with Some limit => value <=? limit | None => true end.

Fixpoint collect {Value} (found : nat -> option Value) (keys : list nat) : list (nat * Value) :=
  match keys with
  | [] => []
  | key :: rest =>
    match found key with
    | Some value => (key, value) :: collect found rest
    | None => collect found rest
    end
  end.

Lemma sum_collect {Value} (found : nat -> option Value) keys term :
  sum (collect found keys) term
  = sum keys (fun key => match found key with Some value => term (key, value) | None => 0 end).
Proof. induction keys as [|key]; simpl; [|destruct (found key); simpl]; lia. Qed.

Lemma in_collect {Value} (found : nat -> option Value) keys key value :
  In key keys -> found key = Some value -> In (key, value) (collect found keys).
Proof.
  induction keys as [|first]; simpl; [easy|].
  intros [->|] known; [rewrite known|destruct (found first)]; simpl; auto.
Qed.

Lemma root_le_rounded way above below : 0 < below -> Z.sqrt (above / below) <= rounded_root way above below.
Proof.
  intros positive.
  pose proof (Z.mul_div_le above below positive).
  destruct way; cbn [rounded_root]; [lia| |].
  - rewrite <- Z.le_sqrt_sqrt_up.
    apply Z.sqrt_le_mono.
    pose proof (Z.mul_div_le (- above) below positive).
    nia.
  - apply Z.div_le_lower_bound; [lia|].
    pose proof (Z.sqrt_nonneg (4 * above / below)).
    destruct (Z.lt_ge_cases (above / below) 0) as [negative|nonneg]; [rewrite (Z.sqrt_neg _ negative); lia|].
    assert (4 * (above / below) <= 4 * above / below) by (apply Z.div_le_lower_bound; lia).
    pose proof (Z.sqrt_spec _ nonneg) as [? _].
    pose proof (Z.sqrt_nonneg (above / below)).
    enough (2 * Z.sqrt (above / below) <= Z.sqrt (4 * above / below)) by lia.
    apply Z.sqrt_le_square; lia.
Qed.

Lemma rounded_root_limit way above below far :
  0 < below -> rounded_root way above below <= far -> above <= square (far + 1) * below.
Proof.
  intros positive near.
  rewrite <- root_le_rounded in near by auto.
  apply Z.nlt_ge.
  intros large.
  unfold square in large.
  pose proof (Z.sqrt_nonneg (above / below)).
  assert ((far + 1) * (far + 1) <= above / below) by (apply Z.div_le_lower_bound; lia).
  enough (far + 1 <= Z.sqrt (above / below)) by lia.
  apply Z.sqrt_le_square; nia.
Qed.

Record neighbours := {
  horizon : nat -> option Z;
  clients_near : table (list (nat * Z));  (** By site, with their levels. *)
  sites_near : table (list (nat * Z));
  peak : table Z;  (** Its entry 0 is the highest level of all. Finding it takes a look at every pair. *)
}.

Section Near.
  Variable given : study.

  (** A pair's gauge rises with its distance, and takes no root. *)
  Definition gauge (client site : nat) : Z :=
    match geometry given with
    | Table entry => Z.of_N (entry client site)
    | Plane points => squared_steps points client site
    end.

  Definition gauge_at (far : Z) : Z :=
    match geometry given with
    | Table _ => far
    | Plane points =>
      square (far + 1) * (square (steps points) * match plane_norm points with Att => 10 | _ => 1 end)
      / square (units points)
    end.

  Lemma gauge_limit client site far :
    has_proper_steps given = true -> distance given client site <= far -> gauge client site <= gauge_at far.
  Proof.
    unfold has_proper_steps, distance, gauge, gauge_at.
    destruct (geometry given) as [|points]; auto.
    intros ? near.
    read_tests.
    apply rounded_root_limit in near; [apply Z.div_le_lower_bound; [unfold square; nia|lia]|].
    unfold square. destruct (plane_norm points); nia.
  Qed.

  Definition farthest (horizon : option Z) : option Z :=
    match goal given, horizon with
    | Cover radius, _ => Some radius
    | Trips _ _, Some limit => Some limit
    | _, _ => longest_usable given
    end.

  Lemma farthest_holds client site found horizon :
    level given client site = Some found -> within horizon found = true ->
    within (farthest horizon) (distance given client site) = true.
  Proof.
    unfold level, level_at, farthest.
    destruct (usable _ _) eqn:can_use; [|easy].
    destruct (goal given), horizon; auto; try (now intros [= <-]); simpl; now destruct (_ <=? radius).
  Qed.

  Definition near_level (horizon : nat -> option Z) (gauges : table (option Z)) (client site : nat) : option Z :=
    if match lookup gauges client with
       | Some limit => gauge client site <=? limit
       | None => true
       end
    then
      match level given client site with
      | Some found => if within (horizon client) found then Some found else None
      | None => None
      end
    else None.

  Definition highest_level : Z :=
    let all_sites := sites given in
    if flat given then 0 else greatest (map (fun client => greatest (levels given all_sites client)) (clients given)).

  Definition neighbours_within (horizon : nat -> option Z) : neighbours :=
    let gauges := tabulated (client_count given) (fun client => option_map gauge_at (farthest (horizon client))) in
    let '(all_clients, all_sites) := (active given, sites given) in
    {| horizon := horizon;
       clients_near :=
         tabulated (site_count given)
           (fun site => collect (fun client => near_level horizon gauges client site) all_clients);
       sites_near :=
         tabulated (client_count given) (fun client => collect (near_level horizon gauges client) all_sites);
       peak := tabulated 1 (fun _ => highest_level) |}.

  Record complete (near : neighbours) : Prop := {
    sum_near :
      forall site term,
        (forall client found,
           In client (active given) -> within (horizon near client) found = false -> term client found = 0) ->
        sum (lookup (clients_near near) site) (fun pair => term (fst pair) (snd pair))
        = sum (active given)
            (fun client => match level given client site with Some found => term client found | None => 0 end);
    in_near :
      forall client site found,
        In site (sites given) -> level given client site = Some found -> within (horizon near client) found = true ->
        In (site, found) (lookup (sites_near near) client);
    below_peak :
      forall plan client found,
        incl plan (sites given) -> In client (active given) -> In found (levels given plan client) ->
        found <= lookup (peak near) 0;
  }.

  Theorem neighbours_complete horizon : has_proper_steps given = true -> complete (neighbours_within horizon).
  Proof.
    intros proper.
    unfold neighbours_within.
    set (gauges := tabulated _ (fun client => option_map _ _)).
    assert (exact : forall client site, near_level horizon gauges client site =
      match level given client site with Some found =>
        if within (horizon client) found then Some found else None | None => None end).
    { intros client site.
      unfold near_level.
      destruct (match lookup _ _ with Some _ => _ | _ => _ end) eqn:passes; auto.
      destruct (level _ _ _) as [found|] eqn:known; auto.
      destruct (within _ _) eqn:near; auto.
      apply (farthest_holds _ _ _ _ known) in near.
      simpl in passes.
      destruct (farthest _); [|easy].
      apply Z.leb_le, gauge_limit, Z.leb_le in near; auto.
      simpl in passes.
      congruence. }
    clearbody gauges. constructor; simpl.
    - intros site term silent.
      rewrite sum_collect.
      apply sum_ext.
      intros client ?.
      rewrite exact.
      destruct (level _ _ _); auto.
      destruct (within _ _) eqn:?; auto.
      symmetry.
      auto.
    - intros client site found ? known near.
      apply in_collect; auto.
      now rewrite exact, known, near.
    - intros plan client found real [? _]%in_active (site & ? & known)%in_levels.
      unfold highest_level.
      pose proof (level_cases _ _ _ _ known). destruct (flat given); [lia|].
      transitivity (greatest (levels given (sites given) client)); apply le_greatest;
        [apply in_levels|apply in_map_iff]; eauto.
  Qed.
End Near.
