"""Which of the laboratory's texts a kind of certificate prints. Its XML and its attached data hold no others."""

from dataclasses import replace

from metro.measurement.campaign import Details, LoadedCampaign, Material


def printed_details(campaign: LoadedCampaign) -> Details:
    if campaign.details.kind == "reference-material":
        return replace(campaign.details, customer=None, place=None)
    return replace(campaign.details, valid_until=None)


def printed_material(campaign: LoadedCampaign) -> Material:
    material = replace(campaign.material, transitions=None)
    return material if campaign.details.kind == "reference-material" else replace(material, intended_use=None)
