"""Which of the laboratory's texts a kind of certificate prints. Its XML and its attached data hold no others."""

from dataclasses import replace

from metro.certification.campaign import Campaign, Details, Material


def printed_details(campaign: Campaign) -> Details:
    if campaign.details.kind == "reference-material":
        return replace(campaign.details, customer=None, place=None)
    return replace(campaign.details, valid_until=None)


def printed_material(campaign: Campaign) -> Material:
    material = replace(campaign.material, transitions=None)
    return material if campaign.details.kind == "reference-material" else replace(material, intended_use=None)
