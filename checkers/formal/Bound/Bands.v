(** * Bands: the cost of service is at least their intercepts and the clients' charges *)

From Okverify Require Export Bound.Cases Bound.Intercepts.

Record band := { top : Z; slopes : nat -> N }.

Definition slope (this : band) (client : nat) : Z := Z.of_N (slopes this client).

Fixpoint rising (bottom : Z) (bands : list band) : bool :=
  match bands with [] => true | first :: rest => (bottom <? top first) && rising (top first) rest end.

Fixpoint summit (bottom : Z) (bands : list band) : Z :=
  match bands with [] => bottom | first :: rest => summit (top first) rest end.

(** The sum of a client's slopes over the levels from [bottom] to below [far]. *)
Fixpoint charge (bottom : Z) (bands : list band) (client : nat) (far : Z) : Z :=
  match bands with
  | [] => 0
  | first :: rest =>
      if far <=? top first then if far <=? bottom then 0 else slope first client * (far - bottom)
      else slope first client * (top first - bottom) + charge (top first) rest client far
  end.

Lemma charge_cons bottom first rest client far :
  rising bottom (first :: rest) = true ->
  charge bottom (first :: rest) client far
  = slope first client * (Z.min far (top first) - Z.min far bottom) + charge (top first) rest client far.
Proof.
  simpl.
  intros [?%Z.ltb_lt later]%andb_true_iff.
  destruct (Z.leb_spec far (top first)); [|now rewrite !Z.min_r by lia].
  replace (charge (top first) rest client far) with 0;
    [rewrite (Z.min_l far (top first)) by auto; compare_all; [rewrite Z.min_l|rewrite Z.min_r]; lia|].
  destruct rest; simpl in *; auto. read_tests. compare_all; lia.
Qed.

Lemma charge_rises client near far bands :
  forall bottom,
    rising bottom bands = true -> near <= far -> 0 <= charge bottom bands client near <= charge bottom bands client far.
Proof.
  induction bands as [|first rest IH]; [easy|].
  intros bottom rises order.
  rewrite !charge_cons by auto.
  simpl in rises. read_tests. specialize (IH (top first) ltac:(auto) order).
  assert (0 <= Z.min near (top first) - Z.min near bottom <= Z.min far (top first) - Z.min far bottom) as range by lia.
  unfold slope.
  set (low := _ - Z.min near _) in *.
  set (high := _ - Z.min far _) in *.
  clearbody low high.
  nia.
Qed.

Lemma summit_ge bands : forall bottom, rising bottom bands = true -> bottom <= summit bottom bands.
Proof. induction bands as [|first rest IH]; simpl; intros; read_tests; [|rewrite <- IH by auto]; lia. Qed.

Section Bands.
  Variables (given : study) (weigh : Z -> Z) (scale : factor) (this : case).

  Fixpoint intercepts (bottom : Z) (bands : list band) : Z :=
    match bands with
    | [] => 0
    | first :: rest =>
      (top first - bottom) * intercept given weigh scale (slope first) (counts given this bottom (top first))
      + intercepts (top first) rest
    end.

  Hypotheses (is_valid : valid given) (weigh_is_phi : forall count, weigh count = phi given count).
  Hypotheses (numerator_nonneg : 0 <= numerator scale) (denominator_positive : 0 < denominator scale).
  Variable plan : list nat.
  Hypothesis is_inside : inside given plan this.

  Lemma band_holds first bottom :
    forall limit,
      bottom <= limit -> limit <= top first ->
      denominator scale *
        ((limit - bottom) * intercept given weigh scale (slope first) (counts given this bottom (top first))
         + sum (active given)
             (fun client =>
                slope first client *
                  (cut_off limit (paid given plan client) - cut_off bottom (paid given plan client))))
      <= numerator scale * (poured given (cut_off limit) plan - poured given (cut_off bottom) plan).
  Proof.
    refine (upward_from _ bottom _ _); [intros _; rewrite sum_zero; intros; lia|].
    intros limit ? IH ?.
    specialize (IH ltac:(lia)).
    pose proof (counts_hold given plan this bottom (top first) limit is_inside ltac:(lia)) as level.
    apply (intercept_holds given weigh scale) with (slopes := slope first) in level; auto.
    rewrite next_layer by auto.
    erewrite sum_ext; [rewrite sum_add|intros client _; cbv beta].
    2: now rewrite cut_off_step, Z.add_sub_swap, Z.mul_add_distr_l. lia.
  Qed.

  Lemma bands_hold ceiling bands :
    forall bottom,
      rising bottom bands = true -> summit bottom bands <= ceiling ->
      denominator scale *
        (intercepts bottom bands
         + sum (active given) (fun client => charge bottom bands client (cut_off ceiling (paid given plan client))))
      <= numerator scale * (poured given (cut_off (summit bottom bands)) plan - poured given (cut_off bottom) plan).
  Proof.
    induction bands as [|first rest IH]; intros bottom rises high; [simpl; rewrite sum_zero; auto; lia|].
    pose proof rises as [?%Z.ltb_lt later]%andb_true_iff.
    fold rising in later.
    cbn [summit intercepts] in *.
    specialize (IH _ later high).
    apply summit_ge in later.
    pose proof (band_holds first bottom (top first) ltac:(lia) ltac:(lia)).
    assert (lower : forall trip limit, limit <= ceiling -> Z.min (cut_off ceiling trip) limit = cut_off limit trip)
      by (intros []; simpl; lia).
    erewrite sum_ext; [rewrite sum_add|intros client _; cbv beta].
    2: now rewrite charge_cons, !lower by (auto; lia). lia.
  Qed.

  Theorem charges_hold bands :
    rising 0 bands = true -> bands = [] \/ people_who given unreached plan <= allowance given ->
    denominator scale *
      (intercepts 0 bands
       + sum (active given) (fun client => charge 0 bands client (cut_off (summit 0 bands) (paid given plan client))))
    <= numerator scale * poured given travelled plan.
  Proof.
    intros rises reached.
    rewrite bands_hold, no_layers, Z.sub_0_r by easy.
    apply Z.mul_le_mono_nonneg_l; auto.
    destruct reached as [->|]; [simpl; rewrite no_layers; now apply travelled_nonneg|now apply layers_le].
  Qed.
End Bands.
